// The page's copy of what the server holds. A change shows here at once, and goes to the server and the other tabs.
/** @import { Edits, Known, Showing, Viewpoint } from "./types.d.ts" */
import { on, send } from "./connection.js";

/** @type {Known | undefined} */
let known;
/** @type {((known: Known) => void)[]} */
const listeners = [];

/** @param {(known: Known) => void} listener It is called after every change. */
export const watch = (listener) => listeners.push(listener);

/** Nothing until the scene has been read. */
export const current = () => known;

/** @param {Partial<Known>} change */
function update(change) {
  if (!known) return;
  const next = (known = { ...known, ...change });
  listeners.forEach((listener) => listener(next));
}

/**
 * @param {(edits: Edits) => Partial<Edits>} change
 * @param {string} [gesture]
 */
export function edit(change, gesture) {
  if (!known) return;
  const edits = { ...known.edits, ...change(known.edits) };
  send({ type: "edit", edits, gesture });
  update({ edits });
}

/** @param {Partial<Showing>} change */
export function show(change) {
  if (!known) return;
  const showing = { ...known.showing, ...change };
  send({ type: "show", showing });
  update({ showing });
}

/** @param {Viewpoint} viewpoint */
export function move(viewpoint) {
  send({ type: "move", viewpoint });
  update({ viewpoint });
}

/**
 * A scene may name a thing `constructor`, which every object has.
 * @template T
 * @param {Record<string, T>} record
 * @param {string} key
 */
export const own = (record, key) => (Object.hasOwn(record, key) ? record[key] : undefined);

/**
 * @template T
 * @param {Record<string, T>} record
 * @param {string} key
 */
export const without = (record, key) => Object.fromEntries(Object.entries(record).filter(([name]) => name !== key));

/**
 * @param {Record<string, unknown>} record
 * @param {string} stem
 */
export function freeName(record, stem) {
  let number = 1;
  while (Object.hasOwn(record, `${stem} ${number}`)) number++;
  return `${stem} ${number}`;
}

let isTrusted = true;

// The echo of this page's own change may be older than what its controls show by now.
on("state", ({ wish, outline, ...rest }) => {
  if (!outline) return;
  const [isOwnEdit, isOwnMove] = wish.authors.map((author) => author === rest.page && isTrusted);
  const { edits, showing } = isOwnEdit && known ? known : wish;
  const { viewpoint } = isOwnMove && known ? known : wish;
  isTrusted = true;
  known = { ...rest, ...wish, outline, edits, showing, viewpoint };
  update({});
});

on("refused", () => (isTrusted = false));
