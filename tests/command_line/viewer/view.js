// node view.js MODEL.glb SCREENSHOT.png WIDTH HEIGHT
// Prints the report of Khronos's validator as JSON, and shows the model in three.js from its first camera.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import validator from "gltf-validator";
import { launch } from "./browser.js";

const [model, screenshot, width, height] = process.argv.slice(2);
console.log(JSON.stringify((await validator.validateBytes(new Uint8Array(readFileSync(model)))).issues));

const browser = await launch("--use-angle=swiftshader", "--enable-unsafe-swiftshader");
try {
  const page = await browser.newPage({ viewport: { width: Number(width), height: Number(height) } });
  page.on("pageerror", (error) => console.error(error));
  // Every request is answered from a file, so there is no server.
  await page.route("http://localhost/**", (route) => {
    const { pathname } = new URL(route.request().url());
    const beside = pathname.endsWith(".exr") && join(dirname(model), decodeURIComponent(pathname));
    route.fulfill({ path: pathname === "/model.glb" ? model : beside || fileURLToPath(new URL(`.${pathname}`, import.meta.url)) });
  });
  await page.goto("http://localhost/view.html");
  await page.waitForFunction("window.isDrawn", null, { timeout: 300_000 });
  await page.screenshot({ path: screenshot, timeout: 300_000 });
} finally {
  await browser.close();
}
