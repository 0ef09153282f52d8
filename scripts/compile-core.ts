import * as as from "assemblyscript";
import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";
import { describeProgram } from "../bindings/build/describe.js";
import { emitAbi } from "../bindings/build/emit-abi.js";
import { outlineParts, splitModule, type Outline, type Part } from "./split-core.js";

/** Runs asc once, for the whole module, its parts and its ABI as TypeScript. */
export async function compileCore(
  flags: string[],
): Promise<{ binary: Uint8Array; parts: Part[]; abi: string }> {
  let abi = "";
  let outlines: Outline[] = [];
  let binary: Uint8Array = new Uint8Array();
  let text = "";

  class AbiTransform {
    declare program: as.Program;
    afterCompile(module: binaryen.Module): void {
      abi = emitAbi(describeProgram(as, this.program));
      outlines = outlineParts(as, this.program, module.emitText());
      // Enums and constants reach the host through the generated ABI, so the binary need not name them.
      const exported = Array.from({ length: module.getNumExports() }, (_, i) =>
        binaryen.getExportInfo(module.getExportByIndex(i)),
      );
      for (const { name, kind } of exported)
        if (kind === binaryen.ExternalGlobal) module.removeExport(name);
    }
  }

  const outputs = ["--outFile", "core.wasm", "--textFile", "core.wast"];
  const { error } = await asc.main([...outputs, ...flags], {
    stderr: process.stderr,
    transforms: [AbiTransform as never],
    writeFile: (_name, contents) =>
      void (typeof contents === "string" ? (text = contents) : (binary = contents)),
  });
  if (error) throw error;

  return { binary, parts: splitModule(text, outlines), abi };
}
