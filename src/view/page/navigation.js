// Turns the mouse, fingers and keys on the picture into moves and clicks.
/** @import { Free, Outline, Plan } from "./types.d.ts" */
import { canvas } from "./dom.js";
import { frame, placeOf } from "./picture.js";
import { poseOf, slid, turned, walked, zoomed } from "./pose.js";
import { current, move } from "./store.js";
import { pick } from "./surface.js";

/** In CSS pixels. A press that strays less is a click. */
const SLACK = 5;

/** By the place of a key: right, up and ahead; a turn to the right and up; and nearer. */
const KEYS = new Map([
  ["KeyW", [0, 0, 1, 0, 0, 0]], ["KeyS", [0, 0, -1, 0, 0, 0]], ["KeyA", [-1, 0, 0, 0, 0, 0]], ["KeyD", [1, 0, 0, 0, 0, 0]],
  ["KeyE", [0, 1, 0, 0, 0, 0]], ["KeyQ", [0, -1, 0, 0, 0, 0]],
  ["ArrowRight", [0, 0, 0, 1, 0, 0]], ["ArrowLeft", [0, 0, 0, -1, 0, 0]], ["ArrowUp", [0, 0, 0, 0, 1, 0]], ["ArrowDown", [0, 0, 0, 0, -1, 0]],
  ["Equal", [0, 0, 0, 0, 0, 1]], ["Minus", [0, 0, 0, 0, 0, -1]], ["NumpadAdd", [0, 0, 0, 0, 0, 1]], ["NumpadSubtract", [0, 0, 0, 0, 0, -1]],
]);

const walks = () => document.querySelector("[name=mode][value=walk]:checked") !== null;

/** @param {(pose: Free | Plan, outline: Outline) => Free | Plan} change */
function steer(change) {
  const known = current();
  if (known) move(change(poseOf(known.viewpoint, known.outline), known.outline));
}

/** @param {number} amount Above 0 it goes nearer. */
function approach(amount) {
  steer((pose, outline) => (pose.kind === "free" && walks() ? walked(pose, outline, [0, 0, amount]) : zoomed(pose, Math.exp(-amount))));
}

/** @type {Map<number, { x: number, y: number }>} */
const pointers = new Map();
let strayed = 0;

canvas.addEventListener("pointerdown", (event) => {
  canvas.setPointerCapture(event.pointerId);
  strayed = pointers.size ? Infinity : 0;
  pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
});

canvas.addEventListener("pointermove", ({ pointerId, clientX, clientY, shiftKey, buttons }) => {
  const last = pointers.get(pointerId);
  if (!last) return;
  const [other] = [...pointers].filter(([id]) => id !== pointerId).map(([, place]) => place);
  const [x, y] = [clientX - last.x, clientY - last.y].map((step) => step / frame().height);
  strayed += Math.hypot(clientX - last.x, clientY - last.y);
  pointers.set(pointerId, { x: clientX, y: clientY });
  if (strayed < SLACK) return;
  if (other) {
    const [before, after] = [last, { x: clientX, y: clientY }].map((own) => Math.hypot(own.x - other.x, own.y - other.y) + 1);
    steer((pose, outline) => slid(pose, outline, x / 2, y / 2));
    approach(Math.log(after / before));
  } else {
    steer((pose, outline) => {
      if (pose.kind === "plan" || shiftKey || buttons > 1) return slid(pose, outline, x, y);
      // A walker drags the room past the eye, and an orbit drags the room round.
      const angle = walks() ? (-pose.fov * Math.PI) / 180 : 2;
      return turned(pose, outline, x * angle, -y * angle, !walks());
    });
  }
});

canvas.addEventListener("pointerup", (event) => {
  if (pointers.delete(event.pointerId) && strayed < SLACK && event.button === 0) pick(placeOf(event));
});
canvas.addEventListener("pointercancel", ({ pointerId }) => pointers.delete(pointerId));
canvas.addEventListener("contextmenu", (event) => event.preventDefault());
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  approach(Math.max(-0.3, Math.min(0.3, -event.deltaY * (event.deltaMode ? 0.03 : 0.001))));
}, { passive: false });

/** @type {Set<string>} */
const held = new Set();
let stepped = 0;

/** @param {number} seconds */
function step(seconds) {
  const [right, up, ahead, turn, tilt, nearer] = [0, 1, 2, 3, 4, 5].map(
    (part) => seconds * [...held].reduce((sum, key) => sum + (KEYS.get(key)?.[part] ?? 0), 0),
  );
  steer((pose, outline) => {
    if (pose.kind === "plan") return zoomed(slid(pose, outline, -(right + turn) / 2, (ahead + tilt) / 2), Math.exp(-nearer));
    const moved = walked(pose, outline, [right / 2, up / 2, ahead / 2]);
    return zoomed(walks() ? turned(moved, outline, turn, tilt, false) : turned(moved, outline, -turn, -tilt, true), Math.exp(-nearer));
  });
}

function goOn() {
  if (!held.size) return;
  step(Math.min(0.1, (performance.now() - stepped) / 1000));
  stepped = performance.now();
  requestAnimationFrame(goOn);
}

canvas.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.code === "Enter") pick([0.5, 0.5]);
  if (event.code === "KeyH" || event.code === "Home") move({ kind: "home" });
  if (!KEYS.has(event.code)) return;
  event.preventDefault();
  const isFirst = !held.size;
  held.add(event.code);
  if (isFirst) {
    // Even the shortest tap moves.
    stepped = performance.now() - 40;
    goOn();
  }
});
canvas.addEventListener("keyup", ({ code }) => held.delete(code));
canvas.addEventListener("blur", () => held.clear());
