// A model's JSON as a standalone module.

import { readFile } from "node:fs/promises";
import { parseModel } from "../../model/equations.js";
import { headOf, type Declared, type Layout } from "../../model/layout.js";
import type { MethodName } from "../../plan/method.js";
import { ModelSystem } from "../../solve/model-system.js";
import { SINGLE_ROW } from "../../solve/routines.js";
import { checkScheme } from "../../solve/settings.js";
import type { Scheme } from "../../solve/system.js";
import type { SolverOptions } from "../../solve/types.js";
import { ArgumentError, GridstepError, ParseError } from "../../runtime/errors.js";
import { reject } from "../../runtime/validate.js";
import type { Artefacts, ModuleOptions } from "../artefacts.js";
import { compile } from "../compile.js";
import type { BoundModule } from "../description.js";
import { emitHeader } from "../emit-header.js";
import { emitLoader } from "../emit-loader.js";
import { BuildError } from "../errors.js";
import { GENERATED } from "../names.js";
import { namesForC } from "./c-names.js";
import { emitTiny } from "./emit-tiny.js";
import type { Facts } from "./facts.js";
import { findString, parseJson, readJsonText } from "./json-file.js";
import { isForBindings, printModule, type Printed } from "./print-module.js";

export async function fromModel(
  path: string,
  name: string,
  options: ModuleOptions,
): Promise<Artefacts> {
  const { method = "tsit5", dtype, tick = false, tiny = false } = options;
  const simd = !tiny && (options.simd ?? true);
  if (options.asBind)
    throw new ArgumentError("build: asBind applies to AssemblyScript; a model's own .js binds it");
  if (typeof method !== "string") reject("build: method", "a method's name", method);
  let text = "";
  const inFile = <T>(read: () => T): T => {
    try {
      return read();
    } catch (error) {
      throw error instanceof GridstepError ? placed(error, path, text) : error;
    }
  };
  const system = inFile(
    () => new ModelSystem(parseModel(parseJson(path, (text = readJsonText(path))))),
  );
  const asked = checkScheme("build", system, { method, dtype } as SolverOptions);
  const scheme = system.withinLimits("build", asked);

  const printed = inFile(() => printModule(system, scheme, { simd, tick, tiny }));
  const { wasm, description } = await compile({
    source: printed.source,
    simd,
    flags: ["--noAssert"],
    memoryBase: printed.data.end,
    smallest: tiny,
    converges: true,
  });
  const facts = factsOf(system, asked, printed, simd);
  const common = {
    name,
    wasm: printed.data.addTo(wasm),
    header: emitHeader(forC(description, system), name),
  };
  if (tiny) return { ...common, ...emitTiny(system, scheme) };
  const [runtime, declarations] = await Promise.all(
    ["js", "d.ts"].map((extension) =>
      readFile(new URL(`model-runtime.${extension}`, import.meta.url), "utf8"),
    ),
  );
  const union = (names: string[]): string =>
    names.map((text) => JSON.stringify(text)).join(" | ") || "never";
  const types = Object.entries({
    StateKey: facts.state.map(headOf),
    ParamKey: facts.params.map(headOf),
    OutputKey: facts.outputs.map(headOf),
    InputName: facts.inputs,
    Dtype: [facts.dtype],
  });
  return {
    ...common,
    js: (source) =>
      `// ${GENERATED}\n\nconst $facts = ${JSON.stringify(facts)};\n\n${emitLoader(source)}\n${runtime}`,
    types: `// ${GENERATED}\n${declarations.replace(/^import .*names.js.*$/m, () => types.map(([type, names]) => `export type ${type} = ${union(names)};`).join("\n"))}`,
  };
}

/** An error in a model, with its place in the file. */
function placed(error: GridstepError, path: string, text: string): BuildError {
  const { message } = error;
  // An error in the JSON itself already starts with its place.
  const [, ...own] = /^:(\d+):(\d+)/.exec(message.slice(path.length)) ?? [];
  if (message.startsWith(path)) return new BuildError(message, path, ...own.map(Number));
  const place = (error instanceof ParseError && findString(text, error.source)) || [];
  return new BuildError(`${[path, ...place].join(":")}: ${message}`, path, ...place);
}

function factsOf(
  system: ModelSystem,
  { method, stiffMethod, control, narrow }: Scheme,
  { facts }: Printed,
  simd: boolean,
): Facts {
  const { state, params, outputs, inputNames } = system.equations;
  const { events, triggers, mayStop, readsDt, isLooped } = system;
  const declared = ({ variables }: Layout): Declared[] =>
    variables.map(({ name, axes }) => ({ name, axes }));
  return {
    ...facts,
    state: declared(state),
    params: declared(params),
    outputs: declared(outputs),
    inputs: [...inputNames.keys()],
    isLooped,
    isSmooth: system.isSmooth,
    events,
    triggers,
    mayStop,
    readsDt,
    method: stiffMethod ? "auto" : (method.name as MethodName),
    dtype: narrow ? "float32" : "float64",
    control,
    singleLanes: simd && !isLooped ? SINGLE_ROW / (narrow ? 4 : 8) : 1,
  };
}

/** The module as C sees it: without the bindings' exports, and with the model's names as indices. */
function forC(module: BoundModule, { equations }: ModelSystem): BoundModule {
  return {
    ...module,
    functions: module.functions.filter(({ name }) => !isForBindings(name)),
    structs: [],
    enums: [...module.enums.filter(({ name }) => name === "Status"), ...namesForC(equations)],
  };
}
