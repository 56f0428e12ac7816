// node live.js URL RELUME, in the folder of the scene of `view.rs`.
// Does what the page of `relume view` offers, and checks the pixels.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { launch } from "./browser.js";

const [url, relume] = process.argv.slice(2);
const run = (...args) => execFileSync(relume, args, { stdio: "pipe" });
const browser = await launch();
// A small picture converges soon.
const context = await browser.newContext({ viewport: { width: 390, height: 560 }, deviceScaleFactor: 0.25, hasTouch: true });
context.setDefaultTimeout(120_000);
const faults = [];
context.on("weberror", (fault) => faults.push(fault.error()));
context.on("request", (request) => /^(data|blob):/.test(request.url()) || request.url().startsWith(url) || faults.push(request.url()));
// The page's socket is kept, so that it can be broken.
await context.addInitScript(() => {
  window.WebSocket = class extends WebSocket {
    constructor(address) {
      super(address);
      window.socket = this;
    }
  };
});
const page = await context.newPage();
const canvas = page.locator("#picture");

const serial = async () => Number(await page.evaluate(() => document.body.dataset.serial ?? -1));

/** Waits for the last frame of a change after `before`, and gives the mean of each channel in 8 by 6 cells. */
async function settled(before = -1, tab = page) {
  await tab.waitForFunction((before) => {
    const { serial, final } = document.getElementById("picture").dataset;
    return Number(serial) > before && serial === document.body.dataset.serial && final === "true";
  }, before);
  return tab.evaluate(() => {
    const canvas = document.getElementById("picture");
    const { data, width, height } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const cells = Array(8 * 6 * 3).fill(0);
    data.forEach((level, index) => {
      const [x, y] = [(index >> 2) % width, Math.floor((index >> 2) / width)];
      if (index % 4 < 3) cells[3 * (8 * Math.floor((6 * y) / height) + Math.floor((8 * x) / width)) + (index % 4)] += (48 * level) / (width * height);
    });
    return cells;
  });
}

async function after(action) {
  const before = await serial();
  await action();
  return settled(before);
}

const mean = (cells, channel = 1) => cells.reduce((sum, level, index) => sum + (index % 3 === channel ? level : 0), 0) / 48;
const gap = (first, second) => Math.max(...first.map((level, index) => Math.abs(level - second[index])));
// At 40 dB a pixel's noise is 2.5 levels, and a cell's is far less.
const assertSame = (first, second, what) => assert(gap(first, second) < 2.5, `${what}: ${gap(first, second)} levels apart`);
const assertOther = (first, second, what) => assert(gap(first, second) > 5, `${what} changes nothing`);
const press = (name) => page.getByRole("button", { name, exact: true }).click();
const set = (label, value) => page.getByLabel(label, { exact: true }).fill(value);

async function clickAt(x, y) {
  const { width, height } = await canvas.boundingBox();
  await canvas.click({ position: { x: x * width, y: y * height } });
}

async function drag() {
  await canvas.hover();
  await page.mouse.down();
  const { x, y, width, height } = await canvas.boundingBox();
  await page.mouse.move(x + 0.7 * width, y + 0.6 * height, { steps: 3 });
  await page.mouse.up();
}

async function pinch() {
  const [session, { x, y }] = [await context.newCDPSession(page), await canvas.boundingBox()];
  for (const [type, half] of [["touchStart", 30], ["touchMove", 60], ["touchEnd", 0]]) {
    const touchPoints = half ? [-half, half].map((side) => ({ x: x + 190 + side, y: y + 100 })) : [];
    await session.send("Input.dispatchTouchEvent", { type, touchPoints });
  }
}

async function moving(home) {
  const moves = {
    drag,
    pinch,
    wheel: () => canvas.hover().then(() => page.mouse.wheel(0, -250)),
    keys: () => canvas.press("KeyW", { delay: 400 }),
    camera: () => page.locator("#camera").selectOption({ label: "side" }),
    plan: () => page.getByText("Plan", { exact: true }).click(),
  };
  let last = home;
  for (const [name, move] of Object.entries(moves)) assertOther(last, (last = await after(move)), name);
  assertSame(await after(() => press("Home")), home, "going home");
}

async function showing(home) {
  const choose = (id, value) => page.locator(id).selectOption(value);
  const edits = {
    exposure: () => page.locator("#exposure").fill("1"),
    white: () => page.locator("#white").fill("3000"),
    curve: () => choose("#curve", "agx"),
    hour: () => page.locator("#hour").fill("9"),
    date: () => page.locator("#day").fill("10"),
  };
  for (const [name, edit] of Object.entries(edits)) {
    assertOther(await after(edit), home, name);
    assertSame(await after(() => press("Undo")), home, `undoing ${name}`);
  }
  assertOther(await after(() => choose("#false-color", "illuminance")), home, "false colour");
  assert.match(await page.locator("#legend").innerText(), /lx|lux/);
  await after(() => choose("#false-color", ""));
  const traced = await after(() => choose("#method", "whitted"));
  assertOther(traced, home, "the method");
  await after(() => choose("#method", "hybrid"));
  const halves = home.map((level, index) => (index % 24 < 12 ? level : traced[index]));
  assertSame(await after(() => page.locator("#wiping").check()), halves, "the wipe");
  await after(() => page.locator("#wiping").uncheck());
}

async function relighting(home) {
  const blue = await after(() => set("Colour of pendant", "#4060ff"));
  assert(mean(blue, 0) < 0.9 * mean(home, 0) && mean(blue, 2) > 0.99 * mean(home, 2));
  const dimmed = await after(() => set("Level of pendant", "0.5"));
  assert(mean(dimmed, 2) < 0.9 * mean(blue, 2));
  const dark = await after(() => page.getByLabel("sky", { exact: true }).uncheck());
  assert(mean(dark) < 0.8 * mean(dimmed));

  await press("Add a lamp");
  const lit = await after(() => clickAt(0.5, 0.75));
  assert(mean(lit) > mean(dark) + 5);
  await press("Move Lamp 1");
  assertOther(await after(() => clickAt(0.8, 0.8)), lit, "moving a lamp");
  assertSame(await after(() => press("Remove Lamp 1")), dark, "removing a lamp");
  await after(() => press("Undo"));
}

async function refinishing() {
  await clickAt(0.5, 0.7);
  await page.getByRole("heading", { name: "<i>floor" }).waitFor();
  assert.match(await page.locator("#readings").innerText(), /<b>clay[^]*cd\/m²[^]*lx/);
  const green = await after(() => page.locator("#finish-color").fill("#10e010"));
  assert(mean(green) > 1.5 * mean(green, 0));
  assert(mean(await after(() => press("Hide"))) < 0.5 * mean(green));
  assertSame(await after(() => press("Show <i>floor")), green, "showing the floor again");
  return green;
}

async function saving() {
  await press("Keep view");
  await press("Save…");
  await page.locator("#scene-name").fill("room.toml");
  await press("Save scene");
  await page.locator("#outcome").getByText("Not done").waitFor();
  await page.locator("#scene-name").fill("saved.toml");
  await press("Save scene");
  await page.locator("#outcome").getByText("Saved").waitFor();
  writeFileSync("shown.png", await canvas.evaluate((canvas) => canvas.toDataURL().split(",")[1]), "base64");
  run("render", "saved.toml", "-o", "fresh.png");
  run("diff", "shown.png", "fresh.png", "--min-psnr", "35");

  await page.locator("#width").fill("3000");
  await press("Render and save");
  await press("Cancel");
  await page.locator("#outcome").getByText("cancelled").waitFor();
  await page.locator("#width").fill("80");
  await press("Render and save");
  await page.locator("#outcome").getByText("room-view.png").waitFor();
  assert.equal(readFileSync("room-view.png").readUInt32BE(16), 80);
  await page.keyboard.press("Escape");
}

async function lasting(shown) {
  await page.reload();
  assertSame(await settled(), shown, "a reload");
  await page.evaluate(() => window.socket.close());
  await page.getByText("No connection").waitFor();
  await page.getByText("Finished").waitFor();
  const second = await context.newPage();
  await second.goto(url);
  assertSame(await settled(-1, second), shown, "a second tab");
  await second.close();

  const text = readFileSync("room.toml", "utf8");
  writeFileSync("room.toml", text.replace("radius", "radios"));
  await page.getByRole("alert").getByText("radios").waitFor();
  assertSame(await settled(), shown, "a broken file");
  writeFileSync("room.toml", text.replace("exposure = -4", "exposure = -2"));
  await page.getByRole("alert").waitFor({ state: "hidden" });
  while (mean(await settled()) < 1.2 * mean(shown)) await page.waitForTimeout(100);
}

try {
  await page.goto(url);
  const home = await settled();
  assert(mean(home) > 60 && (await page.locator("#noise").innerText()).includes("dB"));
  assert(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "the page is wider than a phone");
  await moving(home);
  await showing(home);
  await relighting(home);
  const shown = await refinishing();
  await saving();
  await lasting(shown);
  assert.deepEqual(faults, []);
} finally {
  await browser.close();
}
