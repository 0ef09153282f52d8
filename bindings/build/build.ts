import { mkdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import { checkOptions, reject } from "../runtime/validate.js";
import { checkModuleOptions, MODULE_OPTIONS, type ModuleOptions } from "./artefacts.js";
import { makeArtefacts } from "./make-artefacts.js";
import { BuildError } from "./errors.js";

/** The options of `build`. */
export interface BuildOptions extends ModuleOptions {
  /** The folder to write to, which is made if need be. Default: "out". */
  out?: string;
}

/** The absolute paths of the files that `build` wrote. */
export interface BuildResult {
  wasm: string;
  js: string;
  types: string;
  header: string;
}

/**
 * Compiles a file to `name.wasm` and writes `name.js`, `name.d.ts` and `name.h` beside that.
 * If it rejects, with a `BuildError` for faulty input, earlier output is as it was.
 */
export async function build(input: string, options: BuildOptions = {}): Promise<BuildResult> {
  if (typeof input !== "string") reject("build: input", "a path", input);
  checkOptions("build", options, ["out", ...MODULE_OPTIONS]);
  checkModuleOptions("build", options);
  const { out = "out" } = options;
  if (typeof out !== "string") reject("build: out", "a path", out);

  const { name, wasm, js, types, header } = await makeArtefacts(input, options);
  const [wasmPath, jsPath, typesPath, headerPath] = ["wasm", "js", "d.ts", "h"].map((extension) =>
    resolve(out, `${name}.${extension}`),
  );
  await writeTogether(out, [
    [wasmPath, wasm],
    [jsPath, js({ file: `${name}.wasm` })],
    [typesPath, types],
    [headerPath, header],
  ]);
  return { wasm: wasmPath, js: jsPath, types: typesPath, header: headerPath };
}

/** Writes every file under another name first, so that a full disk replaces none of them. */
async function writeTogether(
  folder: string,
  files: [string, string | Uint8Array][],
): Promise<void> {
  const suffix = `.${crypto.randomUUID()}.tmp`;
  try {
    await mkdir(folder, { recursive: true });
    for (const [path, contents] of files) {
      if ((await stat(path).catch(() => undefined))?.isDirectory())
        throw new Error(`${path} is a folder`);
      await writeFile(path + suffix, contents);
    }
    for (const [path] of files) await rename(path + suffix, path);
  } catch (error) {
    await Promise.allSettled(files.map(([path]) => rm(path + suffix, { force: true })));
    throw new BuildError(`cannot write to ${folder}: ${(error as Error).message}`);
  }
}
