// The geometry of moving a camera. Angles are in radians, and `x` and `y` are shares of the picture's height.
/** @import { Free, Outline, Plan, Triple, Viewpoint } from "./types.d.ts" */

/** Any steeper, and the picture would turn over. */
const MAX_PITCH = 1.55;

/** @type {(a: Triple, b: Triple, times?: number) => Triple} */
export const plus = (a, b, times = 1) => [a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times];
/** @type {(a: Triple, b: Triple) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
/** @type {(a: Triple, b: Triple) => Triple} */
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
/** @type {Triple} */
const EAST = [1, 0, 0];
/** @type {Triple} */
const ZERO = [0, 0, 0];

/**
 * The pose that moving starts from.
 * @param {Viewpoint} viewpoint
 * @param {Outline} outline
 */
export function poseOf(viewpoint, { cameras }) {
  if (viewpoint.kind === "free" || viewpoint.kind === "plan") return viewpoint;
  return (cameras.find(({ name }) => viewpoint.kind === "named" && name === viewpoint.name) ?? cameras[0]).pose;
}

/**
 * @param {Free} pose
 * @param {Outline} outline
 */
function axesOf({ position, target }, { up, mirrored }) {
  const sight = plus(target, position, -1);
  const distance = Math.hypot(...sight);
  const yaw = Math.atan2(dot(sight, cross(up, EAST)), dot(sight, EAST));
  const pitch = Math.asin(Math.max(-1, Math.min(1, dot(sight, up) / distance)));
  const ahead = heading(yaw, 0, up);
  return { distance, yaw, pitch, ahead, right: plus(ZERO, cross(ahead, up), mirrored ? -1 : 1) };
}

/** @type {(yaw: number, pitch: number, up: Triple) => Triple} */
function heading(yaw, pitch, up) {
  const level = plus(plus(ZERO, EAST, Math.cos(yaw)), cross(up, EAST), Math.sin(yaw));
  return plus(plus(ZERO, level, Math.cos(pitch)), up, Math.sin(pitch));
}

/** @type {(pose: Free, step: Triple) => Free} */
const shifted = (pose, step) => ({ ...pose, position: plus(pose.position, step), target: plus(pose.target, step) });

/**
 * Its sight turns right and up. It stays where it is, or else `orbits` its target.
 * @type {(pose: Free, outline: Outline, right: number, up: number, orbits: boolean) => Free}
 */
export function turned(pose, outline, right, up, orbits) {
  const { distance, yaw, pitch } = axesOf(pose, outline);
  const sight = heading(yaw + (outline.mirrored ? right : -right), Math.max(-MAX_PITCH, Math.min(MAX_PITCH, pitch + up)), outline.up);
  return orbits ? { ...pose, position: plus(pose.target, sight, -distance) } : { ...pose, target: plus(pose.position, sight, distance) };
}

/**
 * What it looks at follows a drag to the right and down.
 * @type {(pose: Free | Plan, outline: Outline, x: number, y: number) => Free | Plan}
 */
export function slid(pose, outline, x, y) {
  if (pose.kind === "plan") {
    const across = plus(pose.centre, EAST, (outline.mirrored ? x : -x) * pose.height);
    return { ...pose, centre: plus(across, cross(outline.up, EAST), y * pose.height) };
  }
  const { distance, yaw, pitch, right } = axesOf(pose, outline);
  const height = 2 * distance * Math.tan((pose.fov * Math.PI) / 360);
  return shifted(pose, plus(plus(ZERO, right, -x * height), heading(yaw, pitch + Math.PI / 2, outline.up), y * height));
}

/**
 * It comes nearer to its target, for a `factor` below 1.
 * @type {(pose: Free | Plan, factor: number) => Free | Plan}
 */
export function zoomed(pose, factor) {
  if (pose.kind === "plan") return { ...pose, height: Math.max(1e-3, Math.min(1e6, pose.height * factor)) };
  const back = plus(pose.position, pose.target, -1);
  const distance = Math.hypot(...back);
  return { ...pose, position: plus(pose.target, back, Math.max(1e-3, Math.min(1e6, distance * factor)) / distance) };
}

/**
 * It goes right, up and ahead on the level, in shares of the first camera's depth, which suits a scene of any size.
 * @type {(pose: Free, outline: Outline, step: Triple) => Free}
 */
export function walked(pose, outline, [right, up, ahead]) {
  const axes = axesOf(pose, outline);
  const pace = axesOf(outline.cameras[0].pose, outline).distance;
  return shifted(pose, plus(plus(plus(ZERO, axes.right, right * pace), outline.up, up * pace), axes.ahead, ahead * pace));
}
