// What the tests share: the executable, scratch folders, Chromium and screenshots.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { chromium, type Browser } from "playwright-core";

export const repository = path.join(import.meta.dirname, "..", "..");
export const loopbound = process.env.LOOPBOUND ?? path.join(repository, "target", "debug", "loopbound");

/** Only tells a hang from a slow machine. */
export const PATIENCE_MS = 90_000;

export function example(name: string): string {
  return readFileSync(path.join(repository, "examples", name), "utf8");
}

const scratch = mkdtempSync(path.join(tmpdir(), "loopbound-"));
process.once("exit", () => {
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
});

/** A folder with these files, which lasts as long as the process. */
export function scratchFolder(files: Record<string, string>): string {
  const folder = mkdtempSync(path.join(scratch, "project-"));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), text);
  }
  return folder;
}

export function screenshotPath(name: string): string {
  const folder = path.join(repository, "target", "screenshots");
  mkdirSync(folder, { recursive: true });
  return path.join(folder, name);
}

/** The browser can reach nothing but the loopback address. */
export function launchChromium(): Promise<Browser> {
  const onPath = (process.env.PATH ?? "").split(path.delimiter).map((folder) => path.join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find((candidate) => existsSync(candidate));
  assert.ok(executablePath, "put chromium on PATH, or its place in CHROMIUM");
  const offline = ["--disable-quic", "--disable-background-networking", "--disable-component-update"];
  return chromium.launch({
    executablePath,
    args: ["--disable-gpu", ...offline, "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
}

/** Repeats the check until it passes. */
export async function eventually<T>(check: () => Promise<T> | T): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) {
        throw error;
      }
      await sleep(200);
    }
  }
}
