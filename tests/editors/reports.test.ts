// The reports that other programs read: HTML in Chromium, and SARIF against its schema.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import Ajv from "ajv-draft-04";
import addFormats from "ajv-formats";

import { example, launchChromium, loopbound, scratchFolder, screenshotPath } from "./support";

const MARKUP = '</pre><script>document.title = "ran"</script><img src=x> &amp;';

const folder = scratchFolder({
  "tour.c": example("tour.c"),
  "hang.c": example("hang.c"),
  "sub dir/<é>.c": `
// loopbound: budget O(n)
void pairs(int n) { /* ${MARKUP} */
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {}
}
`,
});

function report(format: string): string {
  const run = spawnSync(loopbound, ["check", "--format", format], { cwd: folder, encoding: "utf8" });
  assert.equal(run.status, 1, run.stderr);
  return run.stdout;
}

void test("the HTML report ranks functions by cost, annotates the source and needs nothing else", async (context) => {
  const file = path.join(folder, "report.html");
  writeFileSync(file, report("html"));
  const browser = await launchChromium();
  context.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1200, height: 760 } });
  const requests: string[] = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(file).href);
  await page.screenshot({ path: screenshotPath("html-report.png"), fullPage: true });

  assert.deepEqual(requests, [pathToFileURL(file).href]);
  assert.equal(await page.locator("script, img").count(), 0);
  assert.ok((await page.locator("h2").allInnerTexts()).includes(path.join("sub dir", "<é>.c")));
  const ranking = await page.locator("td:first-child").allInnerTexts();
  assert.ok(ranking.indexOf("pairs") < ranking.indexOf("partitions"), ranking.join());

  await page.getByRole("link", { name: "pairs" }).click();
  const line = await page.locator(":target").innerText();
  assert.ok(line.includes(MARKUP), line);
  assert.match(line, /cost: .* ∈ O\(n\^2\).*cost-budget/);
  assert.match(await page.locator("pre span", { hasText: "trail != lead" }).innerText(), /len\(list\) in total/);
});

void test("the SARIF report is valid against the 2.1.0 schema", () => {
  const require = createRequire(import.meta.url);
  const schema = require("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json") as object;
  const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);
  const text = report("sarif");
  assert.ok(validate(JSON.parse(text)), JSON.stringify(validate.errors));
  assert.match(text, /"ruleId": "cost-budget"/);
  assert.ok(!validate(JSON.parse(text.replace('"level": "error"', '"level": "grave"'))));
});
