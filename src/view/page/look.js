// How the light is shown: exposure, white balance, tone curve, false colour, the method and the wipe.
import { on } from "./connection.js";
import { element, input, onDrag, select, showSlider } from "./dom.js";
import { frame } from "./picture.js";
import { current, edit, show, watch } from "./store.js";

/** In kelvin: about the white of sRGB, where no balance is set. */
const NEUTRAL = 6500;

function placeDivider() {
  const [wipe, box] = [current()?.showing.wipe ?? null, frame()];
  element("divider").hidden = wipe === null;
  element("divider").style.left = `${box.x + (wipe ?? 0) * box.width}px`;
}

watch(({ edits, showing, outline }) => {
  const white = edits.white_balance ?? outline.white_balance;
  showSlider("exposure", edits.exposure, `${edits.exposure > 0 ? "+" : ""}${edits.exposure.toFixed(1)} stops`);
  showSlider("white", white ?? NEUTRAL, white ? `${Math.round(white)} K` : "Off");
  select("curve").value = edits.tone_curve ?? outline.tone_curve;
  [select("false-color").value, select("method").value] = [showing.false_color ?? "", showing.method];
  input("wiping").checked = showing.wipe !== null;
  element("wipe-row").hidden = showing.wipe === null;
  input("wipe").value = `${showing.wipe ?? 0.5}`;
  placeDivider();
});
on("frame", placeDivider);

onDrag(input("exposure"), (gesture) => edit(() => ({ exposure: input("exposure").valueAsNumber }), gesture));
onDrag(input("white"), (gesture) => edit(() => ({ white_balance: input("white").valueAsNumber }), gesture));
select("curve").addEventListener("change", () => edit(() => ({ tone_curve: select("curve").value })));
select("false-color").addEventListener("change", () => show({ false_color: select("false-color").value || null }));
select("method").addEventListener("change", () => show({ method: select("method").value }));
input("wiping").addEventListener("change", () => show({ wipe: input("wiping").checked ? 0.5 : null }));
input("wipe").addEventListener("input", () => show({ wipe: input("wipe").valueAsNumber }));
