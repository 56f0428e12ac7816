// Draws the frames and their legend, and tells the server how large a picture to make.
/** @import { Frame, Pair } from "./types.d.ts" */
import { on, send } from "./connection.js";
import { canvas, element, fill, make, toHex } from "./dom.js";

/** Of the picture's width to its height. Another tab may have asked for a different one. */
let aspect = 1;

function announce() {
  const { width, height } = canvas.getBoundingClientRect();
  const size = [width, height].map((side) => Math.min(8192, Math.max(16, Math.round(side * Math.min(devicePixelRatio, 2)))));
  send({ type: "watch", size: document.hidden ? null : size });
}

/** Where the picture lies within the canvas, in CSS pixels. */
export function frame() {
  const box = canvas.getBoundingClientRect();
  const height = Math.min(box.height, box.width / aspect);
  return new DOMRect((box.width - height * aspect) / 2, (box.height - height) / 2, height * aspect, height);
}

/**
 * In shares of the picture's width and height.
 * @param {MouseEvent} event
 * @returns {Pair}
 */
export function placeOf(event) {
  const { x, y, width, height } = frame();
  return [(event.offsetX - x) / width, (event.offsetY - y) / height];
}

/** @param {Frame["legend"]} legend */
function showLegend(legend) {
  element("legend").hidden = !legend;
  if (!legend) return;
  const every = Math.ceil((legend.colors.length * 42) / Math.min(canvas.clientWidth - 40, 540));
  fill(element("legend"), [legend, every], () =>
    legend.colors.map((color, band) => {
      const entry = make("li", {}, band === 0 ? legend.unit : band % every === 0 ? String(legend.levels[band - 1]) : "");
      entry.style.borderColor = toHex(color);
      return entry;
    }),
  );
}

on("frame", async (shown) => {
  try {
    const image = await createImageBitmap(shown.image);
    // A preview is too small to have the picture's shape exactly.
    Object.assign(canvas, { width: Math.round(image.height * shown.aspect), height: image.height });
    canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
    image.close();
    aspect = shown.aspect;
    Object.assign(canvas.dataset, { serial: shown.serial, final: shown.is_final });
    showLegend(shown.legend);
  } finally {
    send({ type: "ready" });
  }
});

on("connected", announce);
new ResizeObserver(announce).observe(canvas);
document.addEventListener("visibilitychange", announce);
addEventListener("focus", announce);
