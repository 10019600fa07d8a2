// Real VS Code with the packed extension: code-server on the loopback address, seen through Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { writeFileSync } from "node:fs";
import path from "node:path";

import type { Browser, Locator, Page } from "playwright-core";

import { eventually, launchChromium, PATIENCE_MS, repository, scratchFolder, screenshotPath } from "./support";

const entry = path.join(import.meta.dirname, "node_modules", "code-server", "out", "node", "entry.js");

const MACHINE_SETTINGS = "data/Machine/settings.json";

const baseSettings = {
  "workbench.startupEditor": "none",
  "workbench.enableExperiments": false,
  "workbench.colorTheme": "Default Dark Modern",
  "telemetry.telemetryLevel": "off",
  "extensions.ignoreRecommendations": true,
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "security.workspace.trust.startupPrompt": "never",
  "security.workspace.trust.banner": "never",
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "files.autoSave": "off",
};

export class Workbench {
  private constructor(
    readonly page: Page,
    private readonly browser: Browser,
    private readonly server: ChildProcess,
    private readonly home: string,
  ) {}

  /** Opens a file of the folder, without trusting the folder. */
  static async start(folder: string, file: string): Promise<Workbench> {
    const home = scratchFolder({ "data/User/settings.json": JSON.stringify(baseSettings), [MACHINE_SETTINGS]: "{}" });
    const folders = { HOME: home, XDG_CONFIG_HOME: home, XDG_DATA_HOME: home, XDG_CACHE_HOME: home };
    const env = { ...process.env, ...folders, EXTENSIONS_GALLERY: "{}" };
    const command = [entry, "--user-data-dir", path.join(home, "data"), "--extensions-dir", path.join(home, "extensions")];
    const vsix = path.join(repository, "editors", "vscode", "loopbound.vsix");
    execFileSync(process.execPath, [...command, "--install-extension", vsix], { env, stdio: "pipe" });

    const browser = await launchChromium();
    const page = await browser.newPage({ viewport: { width: 1600, height: 760 } });
    page.setDefaultTimeout(PATIENCE_MS);
    const offline = ["--disable-telemetry", "--disable-update-check", "--disable-proxy"];
    const flags = ["--auth", "none", "--bind-addr", "127.0.0.1:0", ...offline];
    // In a process group of its own, so that its children end with it.
    const server = spawn(process.execPath, [...command, ...flags], { env, detached: true, stdio: "pipe" });
    let log = "";
    for (const stream of [server.stdout, server.stderr]) {
      stream.on("data", (chunk: Buffer) => (log += chunk.toString()));
    }
    const workbench = new Workbench(page, browser, server, home);
    try {
      const host = await eventually(() => /listening on http:\/\/([\d.:]+)/.exec(log)?.[1] ?? assert.fail(log));
      const payload = JSON.stringify([["openFile", `vscode-remote://${host}${folder}/${file}`]]);
      await page.goto(`http://${host}/?folder=${folder}&payload=${encodeURIComponent(payload)}`);
    } catch (error) {
      await workbench.stop();
      throw error;
    }
    return workbench;
  }

  async stop(): Promise<void> {
    await this.browser.close();
    if (this.server.pid !== undefined && this.server.exitCode === null) {
      process.kill(-this.server.pid, "SIGKILL");
    }
  }

  /** The lines of the editor in a group, counted from the left. */
  editor(group = 0): Locator {
    return this.page.locator(".editor-group-container").nth(group).locator(".view-lines");
  }

  /** Waits until the element's text matches. */
  async expect(element: Locator, pattern: RegExp): Promise<void> {
    await eventually(async () => {
      assert.match((await element.allInnerTexts()).join("\n").replaceAll("\u00a0", " "), pattern);
    });
  }

  /** Picks the entry of a quick-open list that `typed` brings up. */
  private async pick(typed: string, entry: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(typed);
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: entry }).first().click();
  }

  async command(title: string): Promise<void> {
    await this.pick(`>${title}`, title);
  }

  async goTo(line: number, column: number): Promise<void> {
    await this.pick(`:${line}:${column}`, `Go to line ${line} `);
  }

  async open(name: string): Promise<void> {
    await this.page.locator(".explorer-item", { hasText: name }).dblclick();
    await this.page.locator(".tab.active", { hasText: name }).waitFor();
  }

  /** Drags the hover's lower edge down, until all of it is in sight. */
  async enlargeHover(): Promise<void> {
    const box = (await this.page.locator(".monaco-hover:visible").boundingBox()) ?? assert.fail("there is no hover");
    const [x, y] = [box.x + box.width / 2, box.y + box.height];
    await this.page.mouse.move(x, y);
    await this.page.mouse.down();
    await this.page.mouse.move(x, y + 240, { steps: 4 });
    await this.page.mouse.up();
  }

  /** Replaces the settings of the machine that the extension runs on. */
  configure(settings: Record<string, unknown>): void {
    writeFileSync(path.join(this.home, MACHINE_SETTINGS), JSON.stringify(settings));
  }

  /** The top left of the editor area. */
  async screenshot(name: string, width: number, height: number): Promise<void> {
    const area = (await this.page.locator(".part.editor").boundingBox()) ?? assert.fail("there is no editor");
    await this.page.screenshot({ path: screenshotPath(`vscode-${name}.png`), clip: { ...area, width, height } });
  }
}
