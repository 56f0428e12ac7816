// Finds and makes elements. Names from a scene only ever go in as text.
/** @import { Triple } from "./types.d.ts" */

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 */
function find(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no #${id}`);
  return found;
}

/** @param {string} id */
export const element = (id) => find(id, HTMLElement);
/** @param {string} id */
export const input = (id) => find(id, HTMLInputElement);
/** @param {string} id */
export const select = (id) => find(id, HTMLSelectElement);
/** @param {string} id */
export const button = (id) => find(id, HTMLButtonElement);
export const canvas = find("picture", HTMLCanvasElement);
export const dialog = find("saving", HTMLDialogElement);

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function make(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @type {WeakMap<HTMLElement, string>} */
const filledFrom = new WeakMap();

/**
 * Makes the children anew only when what they show has changed, so that a drag or the focus is not lost.
 * @param {HTMLElement} parent
 * @param {unknown} shown
 * @param {() => Node[]} children
 */
export function fill(parent, shown, children) {
  const text = JSON.stringify(shown);
  if (filledFrom.get(parent) !== text) parent.replaceChildren(...children());
  filledFrom.set(parent, text);
}

/**
 * Sets a slider, and the words beside it.
 * @param {string} id
 * @param {number} value
 * @param {string} words
 */
export function showSlider(id, value, words) {
  Object.assign(input(id), { value, ariaValueText: words });
  element(`${id}-value`).textContent = words;
}

let gestures = 0;

/**
 * `change` is given a name that is the same throughout one drag, so that it is undone as one.
 * @param {HTMLInputElement} control
 * @param {(gesture: string) => void} change
 */
export function onDrag(control, change) {
  control.addEventListener("input", () => change(`${performance.timeOrigin} ${gestures}`));
  control.addEventListener("change", () => gestures++);
}

/** @param {Triple} color */
export const toHex = (color) => `#${color.map((level) => level.toString(16).padStart(2, "0")).join("")}`;
/** @param {string} hex */
export const fromHex = (hex) => /** @type {Triple} */ ([1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
