import { mathsPart } from "../generated/parts.js";
import { core } from "../runtime/core.js";
import { functionBody, Type, varint } from "./bytecode.js";
import type { Program } from "./program.js";

/** A program as machine code. It is called from the core, through a slot of its table. */
export type Compiled = (banks: number, lanes: number, repeats: number) => void;

const enum Section {
  Types = 1,
  Imports = 2,
  Functions = 3,
  Exports = 7,
  Code = 10,
}

type Bytes = ArrayLike<number>;

function join(...parts: Bytes[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((size, { length }) => size + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

const sized = (bytes: Bytes): Bytes => join(varint(bytes.length), bytes);
const section = (id: Section, items: Bytes[]): Bytes =>
  join([id], sized(join(varint(items.length), ...items)));
const name = (text: string): Bytes => sized([...text].map((letter) => letter.charCodeAt(0)));

function moduleBytes(bodies: Bytes[]): Uint8Array<ArrayBuffer> {
  const fromCore = (field: string, ...kind: number[]): Bytes =>
    join(name("core"), name(field), kind);
  return join(
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(Section.Types, [
      [0x60, 3, Type.Integer, Type.Vector, Type.Vector, 1, Type.Vector],
      [0x60, 3, Type.Integer, Type.Integer, Type.Integer, 0],
    ]),
    section(Section.Imports, [
      fromCore("elementary32", 0, 0),
      fromCore("elementary64", 0, 0),
      fromCore("memory", 2, 0, 0),
    ]),
    section(
      Section.Functions,
      bodies.map(() => [1]),
    ),
    section(
      Section.Exports,
      bodies.map((_, i) => join(name(`${i}`), [0], varint(2 + i))),
    ),
    section(Section.Code, bodies.map(sized)),
  );
}

/** A Worker compiles at top level and never afterwards, so one refusal stands for good. */
let forbidden = false;

export const canCompile = (): boolean => !forbidden;

/**
 * Compiles programs into one module on the core's memory. Each comes with the number of vectors
 * that it interleaves, and must be run on a multiple of that.
 * A program that is too large, or that the host refuses, gives null: interpret it.
 */
export function compile(programs: readonly (readonly [Program, number])[]): (Compiled | null)[] {
  const bodies = programs.map(([program, vectors]) =>
    forbidden ? undefined : functionBody(program, vectors),
  );
  const exports = bodies.some(Boolean) && instantiate(bodies.filter((body) => body !== undefined));
  let next = 0;
  return bodies.map((body) => (body && exports ? (exports[next++] as Compiled) : null));
}

function instantiate(bodies: number[][]): WebAssembly.Exports | undefined {
  const imports = { core: mathsPart() as unknown as WebAssembly.ModuleImports };
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(moduleBytes(bodies)), imports).exports;
  } catch (error) {
    // A RangeError is about this module's size, not about compiling as such.
    forbidden = !(error instanceof RangeError);
  }
}

const bound: (Compiled | undefined)[] = [];

/** Puts a compiled function where the core can call it. The next user of the slot replaces it. */
export function bind(slot: number, compiled: Compiled): void {
  if (bound[slot] === compiled) return;
  const { table } = core();
  if (table.length <= slot) table.grow(slot + 1 - table.length);
  table.set(slot, (bound[slot] = compiled));
}
