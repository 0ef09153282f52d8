import type { FunctionDescription, ModuleDescription, TypeDescription } from "./description.js";

/**
 * The raw ABI as TypeScript: signatures, enums and field offsets. All but `forwardImports` is types
 * and constants, which add no bytes to a bundle.
 */
export function emitAbi(module: ModuleDescription): string {
  const lines = ["// Generated from assembly/abi/. Do not edit.", ""];
  const block = (doc: string, head: string, body: string[]): void => {
    lines.push(`${comment(doc)}export ${head} {`, ...body.map((line) => `  ${line}`), "}", "");
  };
  for (const { name, doc, value } of module.constants) {
    lines.push(`${comment(doc)}export const ${name} = ${value};`, "");
  }
  for (const { name, doc, members } of module.enums) {
    const body = members.map((m) => `${comment(m.doc)}${m.name} = ${m.value},`);
    block(doc, `const enum ${name}`, body);
  }
  for (const { name, doc, fields, bytes } of module.structs) {
    const body = fields.map((f) => `${comment(`${f.type.name} ${f.doc}`)}${f.name} = ${f.offset},`);
    block(`Byte offsets. ${doc}`, `const enum ${name}`, [...body, `BYTES = ${bytes},`]);
  }
  block("Pointers above 2 GiB come back negative: apply `>>> 0`.", "interface CoreExports", [
    "memory: WebAssembly.Memory;",
    "table: WebAssembly.Table;",
    ...module.functions.map(signature),
  ]);
  block("", "interface CoreImports", module.imports.map(signature));
  lines.push(
    "/** Imports that call what `to` holds at the time. Engines call a fixed arity fastest. */",
    "export const forwardImports = (to: Partial<CoreImports>): CoreImports => ({",
    ...module.imports.map(forwarder),
    "});",
  );
  return lines.join("\n");
}

function forwarder({ name, parameters }: FunctionDescription): string {
  const list = parameters.map((p) => p.name).join(", ");
  return `  ${name}: (${list}) => to.${name}!(${list}),`;
}

function signature({ name, doc, parameters, returns }: FunctionDescription): string {
  const list = parameters.map((p) => `${p.name}: ${hostType(p.type, name)}`).join(", ");
  return `${comment(doc)}${name}(${list}): ${hostType(returns, name)};`;
}

function hostType(type: TypeDescription, owner: string): string {
  if (type.kind === "unsupported") throw new Error(`${owner}: the core cannot pass ${type.name}`);
  if (type.kind === "enum" || type.name === "void") return type.name;
  // Only other WebAssembly modules can call a function that takes a vector.
  if (type.name === "v128") return "never";
  return type.name === "i64" || type.name === "u64" ? "bigint" : "number";
}

const comment = (doc: string): string => (doc ? `/** ${doc.trim().replaceAll("\n", " ")} */ ` : "");
