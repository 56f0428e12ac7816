// The bar under the picture: the scene's cameras and those that were kept, the way of dragging, and the plan.
/** @import { Known, Viewpoint } from "./types.d.ts" */
import { button, element, fill, input, make, select } from "./dom.js";
import { dot, plus } from "./pose.js";
import { current, edit, freeName, move, watch } from "./store.js";

const [camera, cut] = [select("camera"), input("cut")];
const modes = [...element("mode").querySelectorAll("input")];

/** @type {Viewpoint} Where leaving the plan goes back to. */
let beforePlan = { kind: "home" };

/** @type {(known: Known) => [string, Viewpoint][]} */
const choices = ({ outline, edits }) => [
  ...outline.cameras.map(({ name }, index) => /** @type {[string, Viewpoint]} */ ([name, index ? { kind: "named", name } : { kind: "home" }])),
  ...Object.entries(edits.cameras),
];

/** Keys may come in any order. @param {Viewpoint} viewpoint */
const spelled = (viewpoint) => JSON.stringify(viewpoint, Object.keys(viewpoint).sort());

watch((known) => {
  const { viewpoint, outline } = known;
  const names = choices(known).map(([name]) => name);
  fill(camera, names, () => [make("option", { value: "-1", hidden: true }, "Free view"), ...names.map((name, index) => make("option", { value: `${index}` }, name))]);
  camera.value = `${choices(known).findLastIndex(([, own]) => spelled(own) === spelled(viewpoint))}`;
  element("cut-row").hidden = viewpoint.kind !== "plan";
  if (viewpoint.kind === "plan") {
    const [low, high] = outline.heights;
    Object.assign(cut, { min: low, max: high + 0.2 * (high - low), value: dot(viewpoint.centre, outline.up) });
    modes[2].checked = true;
  } else {
    beforePlan = viewpoint;
    modes[0].checked ||= modes[2].checked;
  }
});

camera.addEventListener("change", () => {
  const known = current();
  if (known) move(choices(known)[Number(camera.value)][1]);
});

button("home").addEventListener("click", () => move({ kind: "home" }));

button("keep").addEventListener("click", () => {
  const viewpoint = current()?.viewpoint;
  if (viewpoint) edit(({ cameras }) => ({ cameras: { ...cameras, [freeName(cameras, "View")]: viewpoint } }));
});

for (const mode of modes) {
  mode.addEventListener("change", () => {
    const known = current();
    if (known && (mode.value === "plan") !== (known.viewpoint.kind === "plan")) move(mode.value === "plan" ? known.outline.plan : beforePlan);
  });
}

cut.addEventListener("input", () => {
  const known = current();
  if (known?.viewpoint.kind !== "plan") return;
  const [{ centre }, { up }] = [known.viewpoint, known.outline];
  move({ ...known.viewpoint, centre: plus(centre, up, cut.valueAsNumber - dot(centre, up)) });
});
