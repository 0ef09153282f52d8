// Narrow smooth features. An error estimate sees only the stages, so a bump or a pair of steep
// sigmoids can lie between them unseen. Each function that can make one has a natural scale in its
// argument, and a step that sweeps far more than that through the part that matters is cut.

import { sizeOf, type Enclosure } from "../expr/enclosure.js";
import { Shaping, Leaf, walk, type Node } from "../expr/graph.js";
import { somewhere } from "../expr/structure.js";
import { Op, Row } from "../generated/abi.js";
import type { Frame } from "./frame.js";
import type { Window } from "./window.js";

/** A test of a step: the condition under which it may hide something. */
export type Feature = (window: Window) => Node;

/** exp, tanh and their kin turn where their argument is within this of zero. */
const CORE = 4;
/** The stages are at most 0.6 of a step apart, so over this much they still see the tails. */
const WIDEST_SWEEP = 8;
/** The logarithm of how far a term may rise inside a step above both its ends. */
const HIGHEST_PEAK = 2;

const SIGMOIDS = [Op.Exp, Op.Expm1, Op.Tanh, Op.Atan, Op.Cosh, Op.Sinh];
const MONOTONIC = [
  Op.Add,
  Op.Subtract,
  Op.Negate,
  Op.Exp,
  Op.Expm1,
  Op.Sqrt,
  Op.Log,
  Op.Tanh,
  Shaping.At,
];

/** One test for all the features of the equations, if they have any. */
export function findFeatures(frame: Frame, slopes: readonly Node[]): Feature | undefined {
  const { algebra } = frame;
  const { apply, subtract, multiply, divide, abs, larger, smaller, less, all, any, select } =
    algebra;
  const operations = walk(slopes).filter(({ op }) => op >= 0);
  const mayPeak = ({ op }: Node): boolean =>
    op === Op.Divide || op === Op.Pow || op === Op.Piece || SIGMOIDS.includes(op as Op);
  if (!operations.some((node) => mayPeak(node) && frame.moves(node))) return undefined;
  const order = operations.filter((node) => frame.moves(node));

  // A monotonic function of one leaf turns only where that leaf does, which the stages see.
  const turning = new Set<Node>();
  for (const node of order) {
    const moving = node.args.filter((arg) => frame.moves(arg));
    const scales = node.op === Op.Multiply || (node.op === Op.Divide && moving[0] === node.args[0]);
    if (
      moving.length > 1 ||
      turning.has(moving[0]) ||
      !(scales || MONOTONIC.includes(node.op as Op))
    )
      turning.add(node);
  }
  /** Whether terms may cancel in it, so that only its rate encloses it well. */
  function repeatsLeaf(root: Node): boolean {
    const seen = new Set<Node>();
    return walk([root]).some(({ args }) =>
      [...new Set(args)].some((arg) => frame.moves(arg) && seen.size === seen.add(arg).size),
    );
  }
  const rangeOf = (window: Window, term: Node): Enclosure =>
    repeatsLeaf(term) ? window.follow(term) : window.enclose(term);
  const endsOf = (window: Window, term: Node): Node[] =>
    [false, true].map((isEnd) => window.valuesAt([term], isEnd)[0]);

  const sweeps =
    (argument: Node): Feature =>
    (window) => {
      const { low, high } = rangeOf(window, argument);
      return all(less(low, CORE), less(-CORE, high), less(WIDEST_SWEEP, subtract(high, low)));
    };
  const peaks =
    (exponent: Node): Feature =>
    (window) => {
      const { high } = rangeOf(window, exponent);
      const [start, end] = endsOf(window, exponent);
      return all(less(HIGHEST_PEAK, subtract(high, larger(start, end))), less(-700, high));
    };
  const dips =
    (base: Node, ratio: Node | number): Feature =>
    (window) => {
      const { low } = sizeOf(algebra, rangeOf(window, base));
      const [start, end] = endsOf(window, base);
      // A true zero is a pole, which the stages feel from afar, or a point that is best not landed on.
      const isNarrow = repeatsLeaf(base)
        ? less(0, multiply(apply(Op.Sign, start), end))
        : less(0, low);
      return all(less(multiply(low, ratio), smaller(abs(start), abs(end))), isNarrow);
    };
  const swells =
    (base: Node, ratio: Node): Feature =>
    (window) => {
      const [start, end] = endsOf(window, base);
      return less(
        multiply(larger(abs(start), abs(end)), ratio),
        sizeOf(algebra, rangeOf(window, base)).high,
      );
    };
  /** A Hill function turns where its power passes the constant beside it. */
  const passes =
    (power: Node, constant: Node): Feature =>
    (window) => {
      const { low, high } = sizeOf(algebra, rangeOf(window, power));
      const [near, size] = [Math.exp(CORE), abs(constant)];
      return all(
        less(low, multiply(size, near)),
        less(size, multiply(high, near)),
        less(multiply(low, Math.exp(WIDEST_SWEEP)), high),
        less(0, size),
      );
    };

  /** A table that is not held must show a step's end each of its intervals. */
  const skips =
    (piece: Node): Feature =>
    (window) => {
      const { low, high } = window.enclose(piece);
      return less(1, subtract(high, low));
    };

  const features: Feature[] = [];
  const exponential = (exponent: Node, canPeak: boolean): unknown =>
    features.push(sweeps(exponent), ...(canPeak ? [peaks(exponent)] : []));
  for (const node of order) {
    const { op, args } = node;
    const [a, b] = args;
    if (op === Op.Piece) features.push(skips(node));
    else if (SIGMOIDS.includes(op as Op))
      exponential(a, turning.has(a) && (op === Op.Exp || op === Op.Expm1));
    else if (op === Op.Divide && frame.moves(b)) {
      if (turning.has(b)) features.push(dips(b, Math.exp(HIGHEST_PEAK)));
      const [power, constant] =
        b.args[1]?.op === Op.Pow && frame.moves(b.args[1]) ? [b.args[1], b.args[0]] : b.args;
      if (b.op === Op.Add && power.op === Op.Pow && !frame.moves(constant))
        features.push(passes(power, constant));
    } else if (op === Op.Pow && frame.moves(b)) exponential(multiply(b, apply(Op.Log, a)), true);
    else if (op === Op.Pow && turning.has(a)) {
      const ratio = apply(Op.Exp, divide(HIGHEST_PEAK, abs(b)));
      const [dip, swell] = [dips(a, ratio), swells(a, ratio)];
      features.push(
        b.op === Leaf.Constant
          ? b.value < 0
            ? dip
            : swell
          : (window) => select(less(b, 0), dip(window), swell(window)),
      );
    }
  }
  if (!features.length) return undefined;
  // A feature as narrow as rounding is a jump, which the error estimate deals with.
  const shortest = larger(multiply(abs(frame.row(Row.Start)), 1024 * Number.EPSILON), 1e-30);
  return (window) =>
    all(
      any(features.map((feature) => somewhere(algebra.graph, feature(window))))!,
      less(shortest, abs(frame.row(Row.Step))),
    );
}
