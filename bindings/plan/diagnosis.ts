// Finds the operation that made a term NaN or infinite, by working the term out again.

import { Leaf, walk, type Node } from "../expr/graph.js";
import { operations } from "../expr/operations.js";
import { Op } from "../generated/abi.js";
import type { Equations } from "../model/equations.js";
import { mathsPart } from "../generated/parts.js";
import { Kind } from "../model/names.js";

/** The values of a model's names at one point. */
export interface Point {
  readonly t: number;
  readonly state: ArrayLike<number>;
  readonly params: ArrayLike<number>;
  readonly inputs: ArrayLike<number>;
  readonly narrow: boolean;
}

const SYMBOLS: Partial<Record<Op, string>> = {
  [Op.Add]: " + ",
  [Op.Subtract]: " - ",
  [Op.Multiply]: "*",
  [Op.Divide]: "/",
  [Op.Remainder]: " % ",
  [Op.Pow]: "^",
};

const MAX_NAMES = 6;

export const shorten = (text: string): string =>
  text.length > 120 ? `${text.slice(0, 119)}…` : text;

/** Such as `is NaN at t = 1.2, from 0/0 in "x/y", where x = 0, y = 0`; undefined if the term is finite there. */
export function diagnose(equations: Equations, root: Node, point: Point): string | undefined {
  const { stateNames, paramNames, inputNames, bounds } = equations;
  const lists = {
    [Kind.State]: point.state,
    [Kind.Param]: point.params,
    [Kind.Input]: point.inputs,
  };
  const values = new Map<Node, number>();
  const narrow = new Set<Node>();
  const fold = (op: Op, [a, b = 0, c = 0]: number[]): number => mathsPart().fold(op, a, b, c);
  function evaluate(roots: Node[]): void {
    for (const node of walk(roots)) {
      const { op, args, bank, offset } = node;
      if (point.narrow && (bank === Kind.State || args.some((arg) => narrow.has(arg))))
        narrow.add(node);
      let value =
        op === Leaf.Constant
          ? node.value
          : op !== Leaf.Load
            ? fold(
                op,
                args.map((arg) => values.get(arg)!),
              )
            : bank === Kind.Time
              ? point.t
              : (lists[bank as Kind.State]?.[offset] ?? 0);
      for (const { state, isMaximum, limit } of bank === Kind.State ? bounds : [])
        if (state === offset)
          value = fold(isMaximum ? Op.Min : Op.Max, [value, values.get(limit)!]);
      values.set(node, narrow.has(node) ? Math.fround(value) : value);
    }
  }
  evaluate([...bounds.map(({ limit }) => limit), root]);
  const isBad = (node: Node): boolean => !Number.isFinite(values.get(node));
  if (!isBad(root)) return undefined;

  // Follow the bad value down to where it arose. A NaN arises where no operand is one.
  let [culprit, written] = [root, root];
  for (let next: Node | undefined = root; next;) {
    if (equations.textOf((culprit = next))) written = culprit;
    const { op, args }: Node = culprit;
    const sources: readonly Node[] =
      op === Op.Select ? [args[values.get(args[0]) === 0 ? 2 : 1]] : args;
    next = sources.find(
      Number.isNaN(values.get(culprit)) ? (arg) => Number.isNaN(values.get(arg)) : isBad,
    );
  }
  const operands = culprit.args.map((arg) => values.get(arg)!);
  const symbol = SYMBOLS[culprit.op as Op];
  const operation = symbol
    ? operands.map((value) => (value < 0 ? `(${value})` : value)).join(symbol)
    : `${operations[culprit.op as Op]?.[0]}(${operands.join(", ")})`;
  const names = { [Kind.State]: stateNames, [Kind.Param]: paramNames, [Kind.Input]: inputNames };
  const named = walk([written]).filter(({ bank }) => bank in names);
  const where = named
    .slice(0, MAX_NAMES)
    .map(
      (leaf) => `${[...names[leaf.bank as Kind.State].keys()][leaf.offset]} = ${values.get(leaf)}`,
    );
  const text = JSON.stringify(shorten(equations.textOf(written) ?? ""));
  return (
    `is ${values.get(root)} at t = ${point.t}, from ${culprit.op < 0 ? text : `${operation} in ${text}`}` +
    (where.length ? `, where ${where.join(", ")}${named.length > MAX_NAMES ? ", …" : ""}` : "")
  );
}
