// What a click on the picture does: it reads a surface and offers its finish, or it places a lamp.
/** @import { Finish, Lamp, Pair, Surface } from "./types.d.ts" */
import { on, send } from "./connection.js";
import { button, canvas, element, fill, fromHex, input, make, select, showSlider, toHex } from "./dom.js";
import { frame } from "./picture.js";
import { notify } from "./status.js";
import { current, edit, own, watch, without } from "./store.js";

/** @type {{ surface: Surface, at: Pair, viewpoint: string } | undefined} */
let chosen;
/** @type {Pair} */
let asked = [0.5, 0.5];
/** @type {{ control: HTMLElement, place: (lamp: Lamp) => void } | undefined} */
let placing;

/** @param {Pair} at In shares of the picture's width and height. */
export function pick(at) {
  if (at.every((share) => share >= 0 && share <= 1)) send({ type: "inspect", at: (asked = at) });
}

/**
 * Has the next click on the picture `place` a lamp. Escape or a second press of the `control` gives that up.
 * @type {(control: HTMLElement, words: string, place: (lamp: Lamp) => void) => void}
 */
export function askForPlace(control, words, place) {
  const isSecondPress = placing?.control === control;
  stopPlacing();
  if (isSecondPress) return;
  placing = { control, place };
  control.ariaPressed = "true";
  canvas.classList.add("placing");
  canvas.focus();
  notify(`${words} Enter takes the middle of the picture.`, Infinity);
}

function stopPlacing() {
  if (placing) placing.control.ariaPressed = "false";
  placing = undefined;
  canvas.classList.remove("placing");
  notify("");
}

/** A finish goes by the name of the material, or else by that of the object. @param {Surface} surface */
const keyOf = ({ material, name }) => material ?? name;

/** @type {(surface: Surface) => Finish} */
const finishOf = ({ is_glass, color }) => (is_glass ? { kind: "glass", color: [255, 255, 255], transmittance: 0.9 } : { kind: "paint", color, gloss: 0 });

/** @param {Surface} surface */
function readings({ material, model, position, unit, luminance, lux, lux_error }) {
  const number = (/** @type {number} */ value) => value.toLocaleString("en", { maximumSignificantDigits: 4 });
  return [
    ["Material", material ? `${material} (${model})` : model],
    ["Position", `${position.map((part) => part.toFixed(2)).join(", ")} ${unit}`],
    ...(luminance === null ? [] : [["Luminance", `${number(luminance)} cd/m²`]]),
    ["Illuminance", `${number(lux)} ± ${number(lux_error)} lx`],
  ];
}

let shownFinish = "";

function refresh() {
  const known = current();
  element("surface").hidden = !chosen;
  element("marker").hidden = !chosen || chosen.viewpoint !== JSON.stringify(known?.viewpoint);
  if (!chosen || !known) return;
  const [{ surface, at }, box] = [chosen, frame()];
  Object.assign(element("marker").style, { left: `${box.x + at[0] * box.width}px`, top: `${box.y + at[1] * box.height}px` });
  element("surface-name").textContent = surface.name;
  fill(element("readings"), surface, () => readings(surface).flatMap(([name, value]) => [make("dt", {}, name), make("dd", {}, value)]));

  const changed = own(known.edits.finishes, keyOf(surface));
  const finish = changed ?? finishOf(surface);
  const amount = finish.kind === "paint" ? finish.gloss : finish.transmittance;
  element("finish").hidden = !surface.is_editable;
  // A control that is being dragged has not been sent yet, and must keep its value.
  if (shownFinish !== JSON.stringify([surface.name, finish])) {
    shownFinish = JSON.stringify([surface.name, finish]);
    [select("finish-kind").value, input("finish-color").value] = [finish.kind, toHex(finish.color)];
    element("amount-name").textContent = finish.kind === "paint" ? "Gloss" : "Transmittance";
    showSlider("amount", amount, `${Math.round(100 * amount)}%`);
  }
  element("finish-note").textContent = `A new finish is for all that is called ${keyOf(surface)}${surface.is_textured ? ", and replaces its texture" : ""}.`;
  button("restore").disabled = !changed;
  button("hide").textContent = surface.namesakes > 1 ? `Hide all ${surface.namesakes}` : "Hide";
}

function close() {
  chosen = undefined;
  refresh();
}

on("inspected", ({ surface }) => {
  if (placing && surface) {
    const { place } = placing;
    stopPlacing();
    place(surface.lamp);
  } else if (surface) {
    const isAgain = chosen?.at === asked;
    chosen = { surface, at: asked, viewpoint: JSON.stringify(current()?.viewpoint) };
    refresh();
    if (!isAgain) element("surface").scrollIntoView({ block: "nearest" });
  } else if (!placing) {
    close();
  }
});

/** The change that the readings are of. */
let readAt = "";

watch(({ edits, showing }) => {
  refresh();
  element("hidden-section").hidden = !edits.hidden.length;
  const entry = (/** @type {string} */ name) => {
    const onclick = () => edit(({ hidden }) => ({ hidden: hidden.filter((other) => other !== name) }));
    return make("li", {}, name, make("button", { className: "quiet", ariaLabel: `Show ${name}`, onclick }, "Show"));
  };
  fill(element("hidden"), edits.hidden, () => edits.hidden.map(entry));

  // Readings follow the light, for as long as their place is on the picture, and go once it is not.
  const light = JSON.stringify([edits.dimmers, edits.daylight, edits.lamps, edits.finishes, edits.hidden, showing.method]);
  if (light === readAt) return;
  readAt = light;
  setTimeout(() => {
    if (light !== readAt || !chosen || placing) return;
    if (element("marker").hidden) close();
    else pick(chosen.at);
  }, 250);
});

/** @param {boolean} isNewKind */
function refinish(isNewKind) {
  if (!chosen) return;
  const [key, color, amount] = [keyOf(chosen.surface), fromHex(input("finish-color").value), input("amount").valueAsNumber];
  /** @type {Finish} */
  const finish = select("finish-kind").value === "glass"
    ? { kind: "glass", color: isNewKind ? [255, 255, 255] : color, transmittance: isNewKind ? 0.7 : amount }
    : { kind: "paint", color, gloss: isNewKind ? 0 : amount };
  edit(({ finishes }) => ({ finishes: { ...finishes, [key]: finish } }));
}

select("finish-kind").addEventListener("change", () => refinish(true));
// Each new finish reads the model again, so a drag is only followed once it ends.
for (const id of ["finish-color", "amount"]) input(id).addEventListener("change", () => refinish(false));

button("restore").addEventListener("click", () => edit(({ finishes }) => (chosen ? { finishes: without(finishes, keyOf(chosen.surface)) } : {})));
button("hide").addEventListener("click", () => {
  edit(({ hidden }) => (chosen ? { hidden: [...hidden, chosen.surface.name].sort() } : {}));
  close();
  canvas.focus();
});
button("close-surface").addEventListener("click", close);
addEventListener("keydown", ({ key }) => key === "Escape" && (placing ? stopPlacing() : close()));
