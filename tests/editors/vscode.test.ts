// One session in VS Code. Each test starts with tour.c alone in sight.

import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";

import type { Locator } from "playwright-core";

import { eventually, example, scratchFolder, screenshotPath } from "./support";
import { Workbench } from "./workbench";

const PARTITIONS = /void partitions\(struct node \*list\) \{.*loop bound: 2·len\(list\)/;

let code: Workbench;

function find(selector: string): Locator {
  return code.page.locator(selector);
}

function statusItem(): Locator {
  return find('[id="loopbound.loopbound.loopbound.status"]');
}

before(async () => {
  const folder = scratchFolder({
    "tour.c": example("tour.c"),
    "hang.c": example("hang.c"),
    "heap.c": example("heap.c"),
    ".vscode/settings.json": JSON.stringify({ "loopbound.server.path": "/chosen/by/the/workspace" }),
  });
  code = await Workbench.start(folder, "tour.c");
});

afterEach(async (context) => {
  await code.page.screenshot({ path: screenshotPath(`vscode after: ${context.name}.png`.replaceAll(/[^\w.]+/g, "-")) });
  await code.page.keyboard.press("Escape");
  await code.command("View: Close Editors in Other Groups");
  await code.open("tour.c");
});

after(() => code.stop());

void test("an untrusted workspace gets the bundled server, whatever it asks for", async () => {
  await code.expect(find(".statusbar"), /Restricted Mode/);
  await code.expect(statusItem(), /loopbound: \d\/3/);
});

void test("hints show each loop's bound and each function's cost", async () => {
  await code.expect(code.editor(), PARTITIONS);
  await code.expect(code.editor(), /while \(lead != NULL\) \{.*loop bound: len\(list\)/);
  await code.expect(code.editor(), /while \(trail != lead\).*loop bound: len\(list\) in total/);
  await code.expect(code.editor(), /i \+= 3\).*loop bound: ⌈n\/3⌉/);
  await code.expect(statusItem(), /loopbound: 3\/3/);
  await code.screenshot("hints", 800, 465);
});

void test("a hover shows the integer abstraction, the reasons and the assumptions", async () => {
  await code.goTo(8, 7);
  await code.command("Show or Focus Hover");
  await code.expect(find(".monaco-hover:visible"), /at most.*Integer abstraction.*while.*Assumes/s);
  await code.enlargeHover();
  await code.screenshot("hover", 1000, 620);
});

void test("typing changes a hint, and half-typed code leaves the other functions theirs", async () => {
  await code.goTo(18, 34);
  await code.page.keyboard.type("0");
  await code.expect(code.editor(), /i \+= 30\).*loop bound: ⌈n\/30⌉/);
  await code.page.keyboard.type(" +");
  await eventually(async () => {
    assert.doesNotMatch(await code.editor().innerText(), /⌈n\/30⌉/);
  });
  await code.expect(code.editor(), PARTITIONS);
  await code.command("File: Revert File");
  await code.expect(code.editor(), /⌈n\/3⌉/);
});

void test("the integer abstraction opens beside the source and follows the cursor", async () => {
  await code.goTo(8, 1);
  await code.command("loopbound: Show Integer Abstraction");
  await code.expect(code.editor(1), /integer abstraction of partitions.*while/s);
  await code.screenshot("abstraction", 1250, 500);
  await code.goTo(18, 1);
  await code.expect(code.editor(1), /integer abstraction of every_third/);
});

void test("the control-flow graph shows the bounds", async () => {
  await code.goTo(8, 1);
  await code.command("loopbound: Show Control-Flow Graph");
  const picture = code.page.frameLocator("iframe.webview").frameLocator("#active-frame").locator("body");
  await code.expect(picture, /partitions, cost: .*loop bound: len\(list\) in total.*\nlead = list.*trail != lead \?/s);
  await code.screenshot("graph", 1250, 540);
});

void test("a stuck loop gets a warning, and a quick fix mends it", async () => {
  await code.open("hang.c");
  await find(".squiggly-warning").waitFor();
  await code.goTo(5, 6);
  await code.command("Go to Next Problem (Error, Warning, Info)");
  await code.expect(find(".marker-widget"), /never ends.*255/);
  await code.screenshot("warning", 1150, 300);
  await code.page.keyboard.press("Escape");
  await code.goTo(5, 6);
  await code.command("Auto Fix...");
  await code.expect(code.editor(), /for \(uint32_t s = 0;.*loop bound: seats/);
  await find(".squiggly-warning").waitFor({ state: "detached" });
  await code.command("File: Revert File");
});

void test("the heap analysis shows a shape, a proved assertion and a leak", async () => {
  await code.open("heap.c");
  await code.expect(code.editor(), /assert\(count == 0\);.*proved/);
  await code.goTo(17, 7);
  await code.command("Show or Focus Hover");
  await code.expect(find(".monaco-hover:visible"), /Shape: list → … → NULL/);
  await code.page.keyboard.press("Escape");
  await code.goTo(19, 9);
  await code.page.keyboard.type("// ");
  await find(".squiggly-warning").waitFor();
  await code.command("Go to Next Problem (Error, Warning, Info)");
  await code.expect(find(".marker-widget"), /loses the last pointer.*memory-leak/s);
  await code.screenshot("leak", 1000, 620);
  await code.command("File: Revert File");
});

void test("settings take effect at once", async () => {
  code.configure({ "loopbound.hints.style": "class", "loopbound.hints.functions": false });
  await code.expect(code.editor(), /\*list\) \{\n.*while \(lead != NULL\) \{.*loop bound: O\(n\)/s);
  code.configure({});
  await code.expect(code.editor(), PARTITIONS);
});

void test("a missing server is named, with the cure", async () => {
  code.configure({ "loopbound.server.path": "/no/such/loopbound" });
  await code.expect(find(".notification-toast"), /no file at \/no\/such\/loopbound.*loopbound\.server\.path/s);
  await code.expect(statusItem(), /stopped/);
  code.configure({});
  await code.expect(statusItem(), /loopbound: \d\/3/);
});

void test("the log shows a restart", async () => {
  await code.command("loopbound: Show Log");
  await code.expect(find(".panel .view-lines"), /Indexed 3 files/);
  await code.page.getByRole("button", { name: "Clear Output" }).click();
  await code.expect(find(".panel .view-lines"), /^\s*$/);
  await code.command("loopbound: Restart Server");
  await code.expect(find(".panel .view-lines"), /Indexed 3 files/);
});
