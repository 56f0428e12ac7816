import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";

export const launch = (...args) =>
  chromium.launch({
    executablePath: execFileSync("which", [process.env.CHROMIUM ?? "chromium"], { encoding: "utf8" }).trim(),
    // It refuses to start as root otherwise.
    chromiumSandbox: process.getuid?.() !== 0,
    args: ["--disable-quic", ...args],
  });
