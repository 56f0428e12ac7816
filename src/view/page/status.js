// The title, what the engine is doing, the noise that it has reached, and errors and notices.
import { on } from "./connection.js";
import { element, fill, make } from "./dom.js";
import { watch } from "./store.js";

const ACTIVITIES = new Map([
  ["loading", "Reading the scene"],
  ["solving", "Solving the light"],
  ["previewing", "Preview"],
  ["rendering", "Rendering"],
  ["finished", "Finished"],
  ["saving", "Rendering the picture to save"],
  ["lost", "No connection; trying again"],
]);

/** @param {string} activity */
function showActivity(activity) {
  const words = ACTIVITIES.get(activity) ?? activity;
  document.body.dataset.activity = activity;
  // A screen reader would say it again.
  if (element("activity").textContent !== words) element("activity").textContent = words;
}

let expiry = 0;

/** Shows `words` over the picture for a while. No words take a notice away. @type {(words: string, seconds?: number) => void} */
export function notify(words, seconds = 6) {
  clearTimeout(expiry);
  Object.assign(element("notice"), { hidden: !words, textContent: words });
  if (words && Number.isFinite(seconds)) expiry = setTimeout(() => notify(""), 1000 * seconds);
}

on("state", ({ status: { activity, error, saving }, wish }) => {
  showActivity(saving === null ? activity : "saving");
  document.body.dataset.serial = `${wish.serial}`;
  const words = error ? `${error}. The picture is of the last scene that worked.` : "";
  if (element("error").textContent !== words) Object.assign(element("error"), { hidden: !words, textContent: words });
});

on("lost", () => showActivity("lost"));

on("frame", ({ noise }) => (element("noise").textContent = noise === null ? "" : `· noise ${noise.toFixed(1)} dB`));

watch(({ outline: { title, warnings }, is_saved }) => {
  element("title").textContent = title;
  document.title = `${is_saved ? "" : "• "}${title} – relume`;
  element("warnings-section").hidden = !warnings.length;
  fill(element("warnings"), warnings, () => warnings.map((warning) => make("li", {}, warning)));
});
