// Undo and redo, and the dialog that saves a picture or a scene.
import { on, send } from "./connection.js";
import { button, dialog, element, input, select } from "./dom.js";
import { frame } from "./picture.js";
import { notify } from "./status.js";
import { current, watch } from "./store.js";

const USUAL_WIDTH = 1920;

/** @param {string} words */
function report(words) {
  element("outcome").textContent = words;
  if (!dialog.open) notify(words);
}

watch(({ can_undo, can_redo, status }) => {
  [button("undo").disabled, button("redo").disabled] = [!can_undo, !can_redo];
  const isSaving = status.saving !== null;
  [element("progress").hidden, button("cancel").hidden, button("render").hidden] = [!isSaving, !isSaving, isSaving];
  element("progress").setAttribute("value", `${status.saving ?? 0}`);
});

for (const type of ["undo", "redo", "cancel"]) button(type).addEventListener("click", () => send({ type }));

addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  if (dialog.open || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
  event.preventDefault();
  send({ type: key === "y" || event.shiftKey ? "redo" : "undo" });
});

button("open-saving").addEventListener("click", () => {
  const [title, { width, height }] = [current()?.outline.title ?? "scene", frame()];
  input("picture-name").value ||= `${title}-view.png`;
  input("scene-name").value ||= `${title}-view.toml`;
  input("width").value ||= `${USUAL_WIDTH}`;
  input("height").value = `${Math.max(1, Math.round((input("width").valueAsNumber * height) / width))}`;
  element("outcome").textContent = "";
  dialog.showModal();
});
button("close-saving").addEventListener("click", () => dialog.close());

// The height follows, so that the picture keeps its framing unless that is changed too.
input("width").addEventListener("input", () => {
  const { width, height } = frame();
  input("height").value = `${Math.max(1, Math.round((input("width").valueAsNumber * height) / width) || 1)}`;
});

element("save-picture").addEventListener("submit", (event) => {
  event.preventDefault();
  report("");
  const size = ["width", "height"].map((id) => input(id).valueAsNumber);
  send({ type: "save_picture", name: input("picture-name").value.trim(), size, quality: select("quality").value });
});

element("save-scene").addEventListener("submit", (event) => {
  event.preventDefault();
  report("");
  send({ type: "save_scene", name: input("scene-name").value.trim() });
});

on("saved", ({ path, warnings }) => report([`Saved ${path}`, ...warnings].join("; ")));
on("refused", ({ cause }) => report(`Not done: ${cause}.`));
