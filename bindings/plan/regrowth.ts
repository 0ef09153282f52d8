// Finds the states that can die down and grow back, as an epidemic does between waves. Their rates
// are proportional to themselves, so an error in the trough is the same share of the next peak.

import { Leaf, walk, type Node } from "../expr/graph.js";
import { Op } from "../generated/abi.js";
import { Kind } from "../model/names.js";
import type { Frame } from "./frame.js";

/** The signs that a term may have. */
const enum Sign {
  Zero,
  Plus,
  Minus,
  Either,
}

/** States that vanish together, such as the exposed and the infectious, are looked for in models this small. */
const FEW_STATES = 16;
const FEW_NODES = 400;
/** So that models whose equations share a large term stay linear to plan. */
const MAX_VISITS = 2 ** 18;

/** They have the sign of their argument, and a finite slope at 0. */
const ODD: Node["op"][] = [Op.Sin, Op.Tan, Op.Tanh, Op.Sinh, Op.Atan, Op.Asin, Op.Expm1, Op.Log1p];
const POSITIVE: Node["op"][] = [Op.Exp, Op.Sqrt, Op.Hypot, Op.Cosh, Op.Less, Op.LessEqual];

const negate = (sign: Sign): Sign => ((sign & Sign.Plus) << 1) | (sign >> 1);
const multiply = (a: Sign, b: Sign): Sign =>
  (a & Sign.Plus ? b : 0) | (a & Sign.Minus ? negate(b) : 0);

function signOf({ op, args, value }: Node, [a, b, c]: Sign[]): Sign {
  if (op === Leaf.Constant) return value > 0 ? Sign.Plus : value < 0 ? Sign.Minus : Sign.Zero;
  if (op < 0 || POSITIVE.includes(op)) return Sign.Plus;
  if (op === Op.Add || op === Op.Min || op === Op.Max) return a | b;
  if (op === Op.Subtract) return a | negate(b);
  if (op === Op.Negate) return negate(a);
  if (op === Op.Multiply || (op === Op.Divide && b)) return multiply(a, b);
  if (op === Op.Select) return b | c;
  if (op === Op.Abs || (op === Op.Pow && args[1].op === Leaf.Constant && args[1].value >= 1))
    return a && Sign.Plus;
  return ODD.includes(op) && !a ? Sign.Zero : Sign.Either;
}

/** By state: whether it may regrow. */
export function findRegrowing({ states, equations: { slopes } }: Frame): boolean[] {
  let visits = 0;
  const orders = slopes.map((slope) => {
    const order = visits < MAX_VISITS ? walk([slope]) : [];
    visits += order.length;
    return order;
  });

  /**
   * The sign of state i's rate, while `zeros` are 0 and all other leaves are positive. With
   * `isLenient`, so is a factor that reads no state and has no sure sign, such as 1 + cos(t)/5.
   */
  function signOfRate(i: number, zeros: number[], isLenient = false): Sign {
    const signs = new Map<Node, Sign>();
    const readStates = new Set<Node>();
    for (const node of orders[i]) {
      const isState = node.bank === Kind.State;
      const operands = node.args.map((arg) => signs.get(arg)!);
      const sign = isState && zeros.includes(node.offset) ? Sign.Zero : signOf(node, operands);
      if (isState || node.args.some((arg) => readStates.has(arg))) readStates.add(node);
      signs.set(
        node,
        isLenient && sign === Sign.Either && !readStates.has(node) ? Sign.Plus : sign,
      );
    }
    return signs.get(slopes[i]) ?? Sign.Either;
  }
  const vanishes = (group: number[]): boolean => group.every((i) => !signOfRate(i, group));
  const readsOtherState = (i: number, group: number[]): boolean =>
    orders[i].some(({ bank, offset }) => bank === Kind.State && !group.includes(offset));
  const readsTime = (i: number): boolean =>
    orders[i].some(({ bank }) => bank === Kind.Time || bank === Kind.Input || bank === Kind.Series);

  // A rate that reads nothing else cannot turn from decay to growth near 0.
  const regrows = states.map(
    (_, i) =>
      (readsTime(i) || readsOtherState(i, [i])) &&
      vanishes([i]) &&
      !!(signOfRate(i, []) & Sign.Plus),
  );
  if (states.length > FEW_STATES || visits > FEW_NODES) return regrows;

  /** Each feeds another and is fed, and none drains another: so none can settle at 0 alone, in the others' noise. */
  function feedEachOther(group: number[]): boolean {
    const feeds = group.map((from) => {
      const zeros = group.filter((other) => other !== from);
      return group.map((to) => (to === from ? Sign.Zero : signOfRate(to, zeros, true)));
    });
    const isFed = (k: number): boolean => feeds.some((row) => row[k]);
    return feeds.every((row, k) => Math.max(...row) === Sign.Plus && isFed(k));
  }
  const readBy = (i: number): number[] =>
    orders[i].flatMap(({ bank, offset }) => (bank === Kind.State && offset !== i ? offset : []));
  // A longer chain that starts at 0 rises too flatly for a relative tolerance.
  const groups = states.flatMap((_, i) =>
    readBy(i).flatMap((j) => [[i, j], ...[...readBy(i), ...readBy(j)].map((k) => [i, j, k])]),
  );
  for (const group of groups) {
    if (new Set(group).size < group.length || group.some((i) => i < group[0])) continue;
    if (group.some((i) => readsOtherState(i, group)) && vanishes(group) && feedEachOther(group))
      for (const i of group) regrows[i] = true;
  }
  return regrows;
}
