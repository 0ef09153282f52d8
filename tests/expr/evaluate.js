import { Routine, Slot } from "../../bindings/generated/abi.js";
import { bind, compile } from "../../bindings/codegen/compile.js";
import { Graph } from "../../bindings/expr/graph.js";
import { parse } from "../../bindings/expr/parse.js";
import { Tape } from "../../bindings/codegen/tape.js";
import { mathsPart } from "../../bindings/generated/parts.js";
import { core } from "../../bindings/runtime/core.js";
import { views, withScratch } from "../../bindings/runtime/memory.js";

export const LANES = 16;
const ROW = LANES * 8;

/**
 * Evaluates texts on 16 lanes. A Float32Array among `values` is a float32 operand.
 * `vectors` compiles with that interleave; without it the tape runs.
 */
export function evaluate(
  texts,
  values = {},
  { vectors, transform = (_graph, roots) => roots } = {},
) {
  const graph = new Graph();
  const names = Object.keys(values);
  const resolve = (name) =>
    names.includes(name)
      ? graph.load(
          { bank: 1, offset: names.indexOf(name) * ROW },
          values[name] instanceof Float32Array,
        )
      : undefined;
  const parsed = texts.map((text) => parse(text, "test", graph, { resolve, known: () => names }));
  const roots = transform(graph, parsed, resolve);
  const program = { stores: roots.map((root, i) => [{ bank: 2, offset: i * ROW }, root]) };
  const tape = new Tape(program);
  const bytes = 32 + (names.length + roots.length) * ROW + tape.bytes(LANES);
  return withScratch(bytes, "test", (routine) => {
    const { u32, buffer } = views();
    const [banks, inputs] = [routine + 16, routine + 32];
    const outputs = inputs + names.length * ROW;
    const row = (narrow, at) => new (narrow ? Float32Array : Float64Array)(buffer, at, LANES);
    u32.set([0, inputs, outputs], banks / 4);
    Object.values(values).forEach((value, i) => {
      const target = row(value instanceof Float32Array, inputs + i * ROW);
      if (typeof value === "number") target.fill(value);
      else target.set(value);
    });
    tape.write(routine, outputs + roots.length * ROW, LANES);
    if (vectors) {
      bind(Slot.Kernel, compile([[program, vectors]])[0]);
      u32[(routine + Routine.slot) / 4] = Slot.Kernel;
    }
    mathsPart();
    core().run(routine, banks, LANES);
    return roots.map((root, i) => [...row(root.narrow, outputs + i * ROW)]);
  });
}

export const valueOf = (text, values) => evaluate([text], values)[0][0];
