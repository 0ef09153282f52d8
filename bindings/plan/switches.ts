// Holds the comparisons, signs, floors and kinks of the equations constant during a step, as
// Modelica does. Each gets a level in the frame, and its argument is watched; so steps see smooth
// equations, and land on every jump.

import { countOf, isWithin, type Axes } from "../expr/axes.js";
import { Leaf, walk, type Node } from "../expr/graph.js";
import { isComparison } from "../expr/operations.js";
import { Op, SwitchKind, WatchRow } from "../generated/abi.js";
import { jumpTester } from "./continuity.js";
import type { Frame } from "./frame.js";
import { findHarmlessKinks, isKink } from "./kinks.js";

export interface Switch {
  /** Its place among the watched functions. */
  readonly watch: number;
  /** Each element is a switch of its own. */
  readonly axes: Axes;
  readonly kind: SwitchKind;
  readonly argument: Node;
  /** The nodes that it holds, as they were before. */
  readonly atoms: Node[];
  /** Some atom jumps, and does not only have a kink. */
  jumps: boolean;
  testsEquality: boolean;
  /** The state that equals `threshold` where the argument is zero, or −1. */
  readonly state: number;
  readonly threshold?: Node;
}

export interface Held {
  readonly switches: Switch[];
  /** What each node of the equations has become. */
  readonly nodes: Map<Node, Node>;
  /** For each atom, its switch and its value at a level, given its operands. */
  readonly atoms: Map<Node, readonly [Switch, (level: Node, args: Node[]) => Node]>;
  /** Some switch has too many elements, and is left as it was written. */
  leavesOut: boolean;
}

/**
 * Each element's crossing stops the step of all, so the time goes with the square of their number.
 * Past the first limit, kinks that can hide nothing are left to the error estimate.
 */
const MAX_KINKS = 256;
const MAX_ELEMENTS = 2 ** 14;

export const isStaircase = ({ kind }: Switch): boolean =>
  kind === SwitchKind.Floor || kind === SwitchKind.Round;

const isZero = (node: Node): boolean => node.op === Leaf.Constant && node.value === 0;

/** The two terms whose order decides an atom, or undefined if it is not of that sort. */
function sidesOf({ op, args }: Node, zero: Node): readonly Node[] | undefined {
  if (op === Op.Sign || op === Op.Abs || op === Op.Atan2) args = [args[0], zero];
  else if (!isComparison(op) && op !== Op.Min && op !== Op.Max) return undefined;
  const [a, b] = args;
  if (isZero(b) && a.op === Op.Subtract) return a.args;
  if (isZero(b) && a.op === Op.Negate) return [b, a.args[0]];
  return isZero(a) && b.op === Op.Subtract ? [b.args[1], b.args[0]] : args;
}

/** x/abs(x) is how people write a sign. Landing on its jump must not make it 0/0. */
export function rewriteSigns(
  frame: Frame,
  roots: readonly Node[],
  origins: Map<Node, Node>,
): Node[] {
  const { graph, apply, multiply, negate } = frame.algebra;
  const rebuilt = new Map<Node, Node>();
  const factorOut = (term: Node, divisor: Node, depth = 0): Node | undefined => {
    if (divisor.op === Op.Abs && divisor.args[0] === term) return apply(Op.Sign, term);
    if (term.op === Op.Abs && term.args[0] === divisor) return apply(Op.Sign, divisor);
    for (
      let i = 0;
      depth < 4 && (term.op === Op.Multiply || term.op === Op.Negate) && i < term.args.length;
      i++
    ) {
      const rest = factorOut(term.args[i], divisor, depth + 1);
      if (rest) return term.op === Op.Negate ? negate(rest) : multiply(rest, term.args[1 - i]);
    }
  };
  for (const node of walk(roots)) {
    const args = node.args.map((arg) => rebuilt.get(arg) ?? arg);
    const [a, b] = args;
    let result = node.op === Op.Divide ? factorOut(a, b) : undefined;
    if (!result && args.every((arg, i) => arg === node.args[i])) continue;
    rebuilt.set(node, (result ??= graph.like(node, args)));
    origins.set(result, origins.get(node) ?? node);
  }
  return roots.map((root) => rebuilt.get(root) ?? root);
}

/** `isFixed` tells the nodes to leave as they are. */
export function holdSwitches(
  frame: Frame,
  roots: readonly Node[],
  isFixed: (node: Node) => boolean,
): Held {
  const { graph, of, apply, add, subtract, multiply, divide, negate, less, select, all } =
    frame.algebra;
  const held: Held = { switches: [], nodes: new Map(), atoms: new Map(), leavesOut: false };
  const byKey = new Map<string, Switch>();
  const order = walk(roots);
  const zero = of(0);
  const mayJump = jumpTester(order, roots);
  const keyOf = ([a, b]: readonly Node[]): string =>
    `${Math.min(a.id, b.id)},${Math.max(a.id, b.id)}`;
  const placeOf = (node: Node): string | undefined =>
    sidesOf(node, zero) && keyOf(sidesOf(node, zero)!);
  const isEquality = ({ op }: Node): boolean => op === Op.Equal || op === Op.NotEqual;
  // An equality alone holds for no time, and mostly guards a point that is best not landed on.
  const ordered = new Set(order.filter((node) => !isEquality(node)).map(placeOf));

  function isPeaked({ args: [position] }: Node): boolean | undefined {
    const { inputs, tables } = frame.equations;
    return tables[position.args[0].offset - inputs.length]?.isPeaked;
  }

  let harmless: Set<Node> | undefined;
  function isLeft(node: Node): boolean {
    const count = countOf(node.axes);
    if (count <= MAX_KINKS) return false;
    if (node.op === Op.Piece && !isPeaked(node)) return true;
    harmless ??= findHarmlessKinks(frame, order, (each) =>
      isFixed(each) ? undefined : placeOf(each),
    );
    if (harmless.has(node)) return true;
    held.leavesOut ||= count > MAX_ELEMENTS;
    return count > MAX_ELEMENTS;
  }

  function switchFor(
    key: string,
    kind: SwitchKind,
    argument: Node,
    state = -1,
    threshold?: Node,
  ): Switch {
    if (!byKey.has(key)) {
      const { axes } = frame.states[state] ?? argument;
      const made = {
        watch: frame.addWatch(axes),
        axes,
        kind,
        argument,
        atoms: [],
        jumps: false,
        testsEquality: false,
        state,
        threshold,
      };
      held.switches.push(made);
      byKey.set(key, made);
    }
    return byKey.get(key)!;
  }

  function bySign(node: Node, sides: readonly Node[]): ReturnType<Held["atoms"]["get"]> {
    const op = node.op as Op;
    const flips = sides[0].id > sides[1].id;
    const [p, q] = (flips ? [sides[1], sides[0]] : sides).map(
      (side) => held.nodes.get(side) ?? side,
    );
    if (!(frame.moves(p) || frame.moves(q)) || p === q || !ordered.has(keyOf(sides)))
      return undefined;
    if (isLeft(node)) return undefined;
    const [state, threshold] = frame.moves(p) ? [p, q] : [q, p];
    const pins =
      frame.states[state.offset] === state &&
      frame.dependsOnParamsAlone(threshold) &&
      isWithin(threshold.axes, state.axes);
    const found = switchFor(
      keyOf(sides),
      SwitchKind.Sign,
      isZero(q) ? p : subtract(p, q),
      pins ? state.offset : -1,
      pins ? threshold : undefined,
    );
    found.jumps ||= !isKink(op) && mayJump(node, sides);
    found.testsEquality ||= isEquality(node);
    return [
      found,
      (level, [a, b]) => {
        const sign = flips ? negate(level) : level;
        if (op === Op.Sign) return sign;
        if (op === Op.Abs) return select(less(sign, 0), negate(a), a);
        if (isComparison(op)) return apply(op, sign, 0);
        if (op !== Op.Atan2)
          return op === Op.Min ? select(less(0, sign), b, a) : select(less(sign, 0), b, a);
        // Across the cut, the angle goes on past ±π.
        const angle = apply(op, a, b);
        return add(
          angle,
          select(all(less(b, 0), less(multiply(sign, angle), 0)), multiply(sign, 2 * Math.PI), 0),
        );
      },
    ];
  }

  function byFloor(node: Node, [a, b]: Node[]): ReturnType<Held["atoms"]["get"]> {
    const { op } = node;
    const argument =
      op === Op.Remainder
        ? divide(a, b)
        : op === Op.Ceil
          ? negate(a)
          : op === Op.Round
            ? add(a, 0.5)
            : a;
    if (!frame.moves(argument) || isLeft(node)) return undefined;
    const kind = op === Op.Round ? SwitchKind.Round : SwitchKind.Floor;
    const found = switchFor(`${kind}:${argument.id}`, kind, argument);
    found.jumps ||= op !== Op.Piece;
    return [
      found,
      (level, [x, period]) =>
        op === Op.Remainder
          ? subtract(x, multiply(level, period))
          : op === Op.Ceil
            ? negate(level)
            : level,
    ];
  }

  for (const node of order) {
    if (node.op < 0 || isFixed(node) || !frame.moves(node)) continue;
    const args = node.args.map((arg) => held.nodes.get(arg) ?? arg);
    const sides = sidesOf(node, zero);
    const isStair = [Op.Floor, Op.Piece, Op.Ceil, Op.Round, Op.Remainder].includes(node.op as Op);
    const atom = sides ? bySign(node, sides) : isStair ? byFloor(node, args) : undefined;
    if (atom) {
      const [found, valueAt] = atom;
      found.atoms.push(node);
      held.atoms.set(node, atom);
      held.nodes.set(node, valueAt(frame.watchRow(found.watch, WatchRow.Level), args));
    } else if (args.some((arg, i) => arg !== node.args[i]))
      held.nodes.set(node, graph.like(node, args));
  }
  return held;
}
