// Packs loopbound.vsix for this platform, with the server inside.
// The server is $LOOPBOUND where that is set, else a fresh build with the `dist` profile.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import process from "node:process";

import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

const extension = path.dirname(import.meta.dirname);
const root = path.join(extension, "..", "..");
const name = process.platform === "win32" ? "loopbound.exe" : "loopbound";

/** @returns {string} */
function buildServer() {
  const command = ["build", "--profile", "dist", "--locked", "-p", "loopbound"];
  execFileSync("cargo", command, { cwd: root, stdio: "inherit" });
  return path.resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "dist", name);
}

mkdirSync(path.join(extension, "server"), { recursive: true });
copyFileSync(process.env.LOOPBOUND ?? buildServer(), path.join(extension, "server", name));
const licences = ["LICENSE-MIT", "LICENSE-APACHE"].map((file) => readFileSync(path.join(root, file), "utf8"));
writeFileSync(path.join(extension, "LICENSE"), ["Use loopbound under either licence below.\n", ...licences].join("\n"));

await build({
  entryPoints: [path.join(extension, "src", "extension.ts")],
  outfile: path.join(extension, "dist", "extension.js"),
  bundle: true,
  external: ["vscode"],
  platform: "node",
  target: "node20",
});
await createVSIX({
  cwd: extension,
  packagePath: path.join(extension, "loopbound.vsix"),
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
});
