import { Op } from "../generated/abi.js";
import type { Graph, Node } from "./graph.js";

export type Value = Node | number;

type Unary = (a: Value) => Node;
type Binary = (a: Value, b: Value) => Node;

/** Shorthand for passes that write formulas. Conditions are 1 or 0. */
export interface Algebra {
  readonly graph: Graph;
  of: Unary;
  apply(op: Op, ...operands: Value[]): Node;
  add: Binary;
  subtract: Binary;
  multiply: Binary;
  divide: Binary;
  negate: Unary;
  abs: Unary;
  floor: Unary;
  /** These two keep their first operand if either is NaN. */
  larger: Binary;
  smaller: Binary;
  less: Binary;
  atMost: Binary;
  equal: Binary;
  differ: Binary;
  select(condition: Value, a: Value, b: Value): Node;
  /** Undefined stands for a condition that is false. */
  any(conditions: readonly (Node | undefined)[]): Node | undefined;
  all(...conditions: Node[]): Node;
  /** Undefined stands for zero. */
  sum(terms: readonly (Node | undefined)[]): Node | undefined;
}

export function algebraOf(graph: Graph): Algebra {
  const of = (value: Value): Node => (typeof value === "number" ? graph.constant(value) : value);
  const apply = (op: Op, ...operands: Value[]): Node => graph.apply(op, ...operands.map(of));
  const unary =
    (op: Op): Unary =>
    (a) =>
      apply(op, a);
  const binary =
    (op: Op): Binary =>
    (a, b) =>
      apply(op, a, b);
  const fold =
    (op: Op) =>
    (items: readonly (Node | undefined)[]): Node | undefined =>
      items.reduce(
        (a, b) => (a && b && (a !== b || op === Op.Add) ? apply(op, a, b) : (a ?? b)),
        undefined,
      );
  return {
    graph,
    of,
    apply,
    add: binary(Op.Add),
    subtract: binary(Op.Subtract),
    multiply: binary(Op.Multiply),
    divide: binary(Op.Divide),
    negate: unary(Op.Negate),
    abs: unary(Op.Abs),
    floor: unary(Op.Floor),
    larger: (a, b) => (a === b ? of(a) : apply(Op.Larger, a, b)),
    smaller: (a, b) => (a === b ? of(a) : apply(Op.Smaller, a, b)),
    less: binary(Op.Less),
    atMost: binary(Op.LessEqual),
    equal: binary(Op.Equal),
    differ: binary(Op.NotEqual),
    select: (condition, a, b) => apply(Op.Select, condition, a, b),
    any: fold(Op.Larger),
    all: (...conditions) => fold(Op.Multiply)(conditions)!,
    sum: fold(Op.Add),
  };
}
