// The WebSocket to the server. A lost one is tried again until it is back.
/** @import { Messages } from "./types.d.ts" */

const RETRY_MS = 700;

const events = new EventTarget();
/** @type {WebSocket | undefined} */
let socket;

/**
 * @template {keyof Messages} K
 * @param {K} type
 * @param {(message: Messages[K]) => void} listener
 */
export function on(type, listener) {
  events.addEventListener(type, (event) => listener(/** @type {CustomEvent} */ (event).detail));
}

/** @param {{ type: string } & Record<string, unknown>} message */
export function send(message) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
}

/** @param {{ type: string }} detail */
const tell = (detail) => events.dispatchEvent(new CustomEvent(detail.type, { detail }));

/** @param {ArrayBuffer} bytes The length of a JSON header, that header, and an image. */
function frameOf(bytes) {
  const length = new DataView(bytes).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 4, length)));
  return { ...header, type: "frame", image: new Blob([new Uint8Array(bytes, 4 + length)]) };
}

export function connect() {
  socket = new WebSocket(new URL("socket", location.href.replace(/^http/, "ws")));
  socket.binaryType = "arraybuffer";
  socket.onopen = () => tell({ type: "connected" });
  socket.onmessage = ({ data }) => tell(typeof data === "string" ? JSON.parse(data) : frameOf(data));
  socket.onclose = () => {
    tell({ type: "lost" });
    setTimeout(connect, RETRY_MS);
  };
}
