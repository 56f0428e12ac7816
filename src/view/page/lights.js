// A switch, a dimmer and a colour for each group of lights; the lamps that were added; and the sun's time and place.
/** @import { Daylight, Dimmer, Edits, LightSet } from "./types.d.ts" */
import { button, element, fill, fromHex, input, make, onDrag, select, showSlider, toHex } from "./dom.js";
import { current, edit, freeName, own, watch, without } from "./store.js";
import { askForPlace } from "./surface.js";

/** @type {Dimmer} */
const AS_IT_IS = { on: true, level: 1, color: [255, 255, 255] };

/** The slider is the square root of the level, as on a real dimmer, and its middle leaves the light as it is. */
const MAX_ROOT = 2;

/** @type {Map<string, (dimmer: Dimmer) => void>} */
const rows = new Map();

/** @type {(key: string, change: Partial<Dimmer>, gesture?: string) => void} */
const dim = (key, change, gesture) =>
  edit(({ dimmers }) => ({ dimmers: { ...dimmers, [key]: { ...(own(dimmers, key) ?? AS_IT_IS), ...change } } }), gesture);

/** @param {string} name */
function lampButtons(name) {
  const move = make("button", { className: "quiet", ariaLabel: `Move ${name}` }, "Move");
  const remove = make("button", { className: "quiet", ariaLabel: `Remove ${name}` }, "Remove");
  move.onclick = () =>
    askForPlace(move, `Click where ${name} goes.`, ({ position, radius }) =>
      edit(({ lamps }) => (own(lamps, name) ? { lamps: { ...lamps, [name]: { ...lamps[name], position, radius } } } : {})),
    );
  remove.onclick = () => edit(({ lamps, dimmers }) => ({ lamps: without(lamps, name), dimmers: without(dimmers, name) }));
  return make("p", { className: "buttons" }, move, remove);
}

/** @type {(set: LightSet, lamps: Edits["lamps"]) => HTMLElement} */
function row({ key, groups }, lamps) {
  const name = groups.length > 1 ? "Other lights" : key;
  const on = make("input", { type: "checkbox" });
  const level = make("input", { type: "range", min: "0", max: `${MAX_ROOT}`, step: "0.01", ariaLabel: `Level of ${name}` });
  const color = make("input", { type: "color", ariaLabel: `Colour of ${name}` });
  const percent = make("output", {});
  on.onchange = () => dim(key, { on: on.checked });
  onDrag(level, (gesture) => dim(key, { on: true, level: level.valueAsNumber ** 2 }, gesture));
  onDrag(color, (gesture) => dim(key, { color: fromHex(color.value) }, gesture));
  const added = groups.filter((group) => own(lamps, group));
  const entry = make("li", {}, make("label", {}, on, name), percent, color, level);
  entry.append(...added.flatMap((lamp) => (groups.length > 1 ? [lamp, lampButtons(lamp)] : [lampButtons(lamp)])));
  rows.set(key, (dimmer) => {
    [on.checked, color.value, percent.value] = [dimmer.on, toHex(dimmer.color), `${Math.round(100 * dimmer.level)}%`];
    Object.assign(level, { value: Math.sqrt(dimmer.level), ariaValueText: percent.value });
    entry.classList.toggle("idle", !dimmer.on);
  });
  return entry;
}

/** @param {Daylight} daylight */
function showDaylight({ hour, day, latitude, north }) {
  showSlider("hour", hour, `${Math.floor(hour)}:${`${Math.round((hour % 1) * 60)}`.padStart(2, "0")}`);
  showSlider("day", day, new Date(2026, 0, day + 1).toLocaleDateString("en-GB", { day: "numeric", month: "long" }));
  showSlider("latitude", latitude, `${Math.abs(latitude)}° ${latitude < 0 ? "S" : "N"}`);
  showSlider("north", north, `${north}°`);
}

watch(({ outline, edits }) => {
  fill(element("lights"), [outline.lights, Object.keys(edits.lamps).sort()], () => {
    rows.clear();
    return outline.lights.map((set) => row(set, edits.lamps));
  });
  rows.forEach((showDimmer, key) => showDimmer(own(edits.dimmers, key) ?? AS_IT_IS));
  const merged = outline.lights.find(({ groups }) => groups.length > 1)?.groups;
  const words = merged && `There are more groups than fit, so the ${merged.length} weakest are merged: ${merged.slice(0, 6).join(", ")}${merged.length > 6 ? "…" : "."}`;
  Object.assign(element("merged"), { hidden: !words, textContent: words ?? "" });
  select("sky").value = edits.daylight ? (edits.daylight.overcast ? "overcast" : "clear") : "scene";
  element("daylight").classList.toggle("idle", !edits.daylight);
  showDaylight(edits.daylight ?? outline.daylight);
});

button("add-lamp").addEventListener("click", () =>
  askForPlace(button("add-lamp"), "Click where the lamp goes.", (lamp) => {
    const groups = Object.fromEntries(current()?.outline.lights.flatMap(({ groups }) => groups.map((name) => [name, true])) ?? []);
    edit(({ lamps }) => ({ lamps: { ...lamps, [freeName({ ...groups, ...lamps }, "Lamp")]: lamp } }));
  }),
);

/** @type {(change: Partial<Daylight>, gesture?: string) => void} */
function setDaylight(change, gesture) {
  const usual = current()?.outline.daylight;
  if (usual) edit(({ daylight }) => ({ daylight: { ...(daylight ?? usual), ...change } }), gesture);
}

for (const id of ["hour", "day", "latitude", "north"]) {
  onDrag(input(id), (gesture) => setDaylight({ [id]: input(id).valueAsNumber }, gesture));
}

select("sky").addEventListener("change", () => {
  const { value } = select("sky");
  if (value === "scene") edit(() => ({ daylight: null }));
  else setDaylight({ overcast: value === "overcast" });
});
