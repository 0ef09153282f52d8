import type * as AS from "assemblyscript";
import { basename, dirname, resolve } from "node:path";
import { asBindSection } from "./as-bind-section.js";
import { type Compiler, runCompiler } from "./compiler.js";
import { describeBound } from "./describe-bound.js";
import { LIBRARY } from "./describe-library.js";
import { type BoundModule, passesManaged, SUPPORT_FILE } from "./description.js";
import { emitSupport } from "./emit-support.js";

export interface CompileOptions {
  /** The path of the entry file. */
  entry?: string;
  /** The entry's text, if it is not to be read from `entry`. */
  source?: string;
  /** Default: true. */
  simd?: boolean;
  /** More arguments for asc, which override the build's own. */
  flags?: string[];
  /** Adds the exports that `emitJs` relies on: `_initialize`, allocation, and segments' methods. */
  support?: boolean;
  /** Optimises for size alone. */
  smallest?: boolean;
  /** Optimises until that gains nothing more. */
  converges?: boolean;
  /** Where the compiler's own data start. What lies below must leave the first kilobyte unused. */
  memoryBase?: number;
  /** Adds what as-bind's runtime needs. */
  asBind?: boolean;
  /** Collects the paths of the user's files, also those that were looked for in vain. */
  files?: Set<string>;
}

export interface Compiled {
  wasm: Uint8Array;
  description: BoundModule;
}

/** What a first look at a program shows that it needs. */
interface Needs {
  runtime: "stub" | "minimal" | "incremental";
  exportRuntime: boolean;
  support: string;
}

/**
 * Compiles AssemblyScript with the smallest runtime that serves it. An abort becomes a fault, so
 * the module imports only what its source declares. Rejects with a `BuildError`.
 */
export async function compile(options: CompileOptions): Promise<Compiled> {
  const { source, simd = true, flags = [], support, asBind, files = new Set() } = options;
  const entry = resolve(options.entry ?? "module.ts");
  let needs: Needs = { runtime: "stub", exportRuntime: false, support: "" };
  let description!: BoundModule;

  const run = (isFinal: boolean): Promise<Uint8Array | undefined> =>
    runCompiler({
      folder: dirname(entry),
      entries: [basename(entry), SUPPORT_FILE],
      sources: {
        [SUPPORT_FILE]: `import "gridstep/assembly/abort";\n${needs.support}`,
        ...(source === undefined ? {} : { [basename(entry)]: source }),
      },
      flags: [
        ...["--optimizeLevel", "3", "--shrinkLevel", "1", "--runtime", needs.runtime],
        ...(simd ? ["--enable", "simd"] : []),
        ...(needs.exportRuntime ? ["--exportRuntime"] : []),
        // as-bind supplies abort and calls no initialiser.
        ...(asBind ? [] : ["--use", `abort=${LIBRARY}abort/abortAsFault`]),
        ...(support && !asBind ? ["--exportStart", "_initialize"] : []),
        ...(options.smallest ? ["--shrinkLevel", "2"] : []),
        ...(options.converges ? ["--converge"] : []),
        ...(options.memoryBase ? ["--memoryBase", `${options.memoryBase}`] : []),
        ...flags,
      ],
      files,
      inspect(as, program) {
        description = describeBound(as, program);
        if (!isFinal) {
          needs = findNeeds(as, program, description, options);
          if (needs.runtime !== "stub" || needs.support) return false;
        }
        trimExports(program, description);
        // A memory base turns this off, and then no constant is folded into a load's offset.
        if (options.memoryBase) program.module.setLowMemoryUnused(true);
        return true;
      },
    });

  let wasm = (await run(false)) ?? (await run(true))!;
  const module = new WebAssembly.Module(wasm as BufferSource);
  const imports = WebAssembly.Module.imports(module);
  description.exported = WebAssembly.Module.exports(module).map(({ name }) => name);
  description.imports = description.imports.filter((declared) =>
    imports.some((kept) => kept.module === declared.module && kept.name === declared.name),
  );
  if (asBind) wasm = Buffer.concat([wasm, asBindSection(description)]);
  return { wasm, description };
}

function findNeeds(
  as: Compiler,
  program: AS.Program,
  module: BoundModule,
  options: CompileOptions,
): Needs {
  const uses = (instance: AS.Function): boolean => instance.is(as.CommonFlags.Compiled);
  const exportRuntime = Boolean(options.asBind) || passesManaged(module);
  const support = options.support ? emitSupport(module) : "";
  const allocates = uses(program.allocInstance) || support.includes("Allocator.heap()");
  const collects = exportRuntime || uses(program.newInstance);
  return {
    runtime: collects ? "incremental" : allocates ? "minimal" : "stub",
    exportRuntime,
    support,
  };
}

function trimExports({ module }: AS.Program, description: BoundModule): void {
  // The bindings carry the enums' values themselves.
  for (const { name, members } of description.enums) {
    for (const member of members) {
      if (module.hasExport(`${name}.${member.name}`)) module.removeExport(`${name}.${member.name}`);
    }
  }
  // A trap skips the code that pops the collector's stack, so the host has to put it back.
  const stackPointer = "~lib/memory/__stack_pointer";
  if (module.getGlobal(stackPointer)) module.addGlobalExport(stackPointer, "__stack_pointer");
}
