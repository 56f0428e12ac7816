"use strict";
const root = document.documentElement;
const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

for (const side of ["left", "right"]) {
  const [choice, picture] = [byId(side), byId(`${side}-picture`)];
  for (const image of document.querySelectorAll("figure img")) {
    choice.add(new Option(image.alt, image.getAttribute("src")));
  }
  choice.value = picture.getAttribute("src");
  choice.addEventListener("change", () => (picture.src = choice.value));
}

function wipeTo(percent) {
  byId("wipe").value = percent;
  root.style.setProperty("--wipe", `${byId("wipe").value}%`);
}
byId("wipe").addEventListener("input", (event) => wipeTo(event.target.value));

// What every frame shows: `left` and `top` are shares of the picture.
const view = { zoom: 1, left: 0, top: 0 };

function show(zoom, left, top) {
  const most = 1 - 1 / zoom;
  Object.assign(view, { zoom, left: clamp(left, 0, most), top: clamp(top, 0, most) });
  for (const [name, value] of Object.entries(view)) root.style.setProperty(`--${name}`, value);
  root.classList.toggle("zoomed", zoom > 1);
  byId("zoom").value = Math.log2(zoom);
}

// What lies at these shares of the frame stays there.
function zoomTo(wanted, [x, y]) {
  const zoom = clamp(wanted, 1, 2 ** byId("zoom").max);
  const change = 1 / view.zoom - 1 / zoom;
  show(zoom, view.left + x * change, view.top + y * change);
}
byId("zoom").addEventListener("input", (event) => zoomTo(2 ** event.target.value, [0.5, 0.5]));
byId("reset").addEventListener("click", () => show(1, 0, 0));

for (const frame of document.querySelectorAll(".frame")) {
  const place = (event) => {
    const box = frame.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  };
  let drag = null;
  frame.addEventListener("pointerdown", (event) => {
    const wipes = event.target.id === "handle" || (frame.id === "wiper" && view.zoom === 1);
    drag = { wipes, last: place(event) };
    if (event.isTrusted) frame.setPointerCapture(event.pointerId);
  });
  frame.addEventListener("pointermove", (event) => {
    if (!drag) return;
    const [[x, y], [lastX, lastY]] = [place(event), drag.last];
    if (drag.wipes) wipeTo(100 * x);
    else show(view.zoom, view.left - (x - lastX) / view.zoom, view.top - (y - lastY) / view.zoom);
    drag.last = [x, y];
  });
  for (const end of ["pointerup", "pointercancel"]) frame.addEventListener(end, () => (drag = null));
  frame.addEventListener("dblclick", (event) => zoomTo(2 * view.zoom, place(event)));
  // A pinch on a touchpad comes as a wheel with the control key. A plain wheel still scrolls the page.
  const pinch = (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    zoomTo(view.zoom * 2 ** clamp(-event.deltaY / 100, -0.5, 0.5), place(event));
  };
  frame.addEventListener("wheel", pinch, { passive: false });
}
