// Filippov's solution as a graph. On a switch that slides, the equations are those of its lower side
// plus a share of the jump to its upper side, and the shares are those that keep every such
// switch's argument constant.

import { differentiate } from "../expr/derivative.js";
import { walk, type Node } from "../expr/graph.js";
import { Op, Row, WatchRow } from "../generated/abi.js";
import { Kind } from "../model/names.js";
import type { Frame } from "./frame.js";
import { isStaircase, type Held, type Switch } from "./switches.js";

/** What a switch that can slide adds to the graph. */
export interface Slide {
  /** The upper side's share. */
  readonly blend: Node;
  /** As in WatchRow. The attraction is −∞ if other switches leave the blend undetermined. */
  readonly rateBelow: Node;
  readonly attraction: Node;
  readonly interacts: boolean;
}

export interface Sliding {
  readonly slides: Map<Switch, Slide>;
  /** For each switch, those that can slide and may turn out to be the same surface. */
  readonly twins: Map<Switch, Switch[]>;
  /** The states' rates with the blends. Where nothing slides, they have the bits of `slopes`. */
  readonly blended: Node[];
}

/** A sparse vector. */
type Terms<Key = number> = Map<Key, Node>;

/**
 * `roots` are the equations before they were held, and `slopes` after. `unlessResting` makes a
 * state's rate zero while it is on a bound. `checkSize` throws if the graph has grown too large.
 */
export function blendSwitches(
  frame: Frame,
  roots: readonly Node[],
  held: Held,
  slopes: readonly Node[],
  unlessResting: (state: number, rate: Node) => Node,
  checkSize: () => void,
): Sliding {
  const { graph, add, subtract, multiply, divide, negate, abs, less, atMost, select, sum } =
    frame.algebra;
  const jumpOf = jumpFinder(frame, roots, held);
  const jumping = held.switches.filter(({ jumps }) => jumps);
  const leavesOf = new Map(jumping.map((each) => [each, frame.movingLeaves([each.argument])]));
  const statesOf = (each: Switch): number[] =>
    leavesOf.get(each)!.flatMap(({ bank, offset }) => (bank === Kind.State ? offset : []));
  const sliders = jumping.filter((each) => {
    checkSize();
    const jump = statesOf(each).length ? jumpOf(each, []) : undefined;
    return statesOf(each).some((i) => jump!.has(i));
  });

  const keys = new Map(
    jumping.map((each) => [
      each,
      `${leavesOf
        .get(each)!
        .map(({ id }) => id)
        .sort()}`,
    ]),
  );
  const isApart = (a: Switch, b: Switch): boolean =>
    !!a.threshold &&
    !!b.threshold &&
    a.threshold.op < 0 &&
    b.threshold.op < 0 &&
    !a.threshold.bank &&
    !b.threshold.bank;
  const mayBeTwins = (a: Switch, b: Switch): boolean =>
    a !== b && keys.get(a) === keys.get(b) && !isApart(a, b);
  const twins = new Map(
    jumping.map((each) => [each, sliders.filter((other) => mayBeTwins(each, other))]),
  );
  const jumps = sliders.map(
    (each) => (
      checkSize(),
      jumpOf(
        each,
        jumping.filter((other) => mayBeTwins(each, other)),
      )
    ),
  );

  const isSliding = sliders.map(({ watch }) => less(0, frame.watchRow(watch, WatchRow.Sliding)));
  const direction = frame.row(Row.Direction);
  /** The rate of a switch's argument along the solve, if the states have these rates. */
  const rateOf = (
    each: Switch,
    rates: (i: number) => Node | undefined,
    seeds = new Map<Node, Node>(),
  ): Node | undefined => {
    for (const i of statesOf(each))
      if (rates(i)) seeds.set(frame.states[i], unlessResting(i, rates(i)!));
    const rate = seeds.size
      ? differentiate(graph, walk([each.argument]), seeds).get(each.argument)
      : undefined;
    return rate && multiply(rate, direction);
  };

  // Solves matrix·blends = rates by elimination. A switch that does not slide has the row of 1·blend = 0.
  const diagonal = sliders.map((each, j) =>
    negate(rateOf(each, (i) => jumps[j].get(i)) ?? graph.constant(0)),
  );
  const rates = sliders.map((each, j) =>
    select(isSliding[j], rateOf(each, (i) => slopes[i], frame.timeRates()) ?? 0, 0),
  );
  const matrix = sliders.map((each, j): Terms => {
    const row: Terms = new Map([[j, select(isSliding[j], diagonal[j], 1)]]);
    jumps.forEach((jump, k) => {
      const coupling =
        k !== j &&
        statesOf(each).some((i) => jump.has(i)) &&
        !isApart(each, sliders[k]) &&
        rateOf(each, (i) => jump.get(i));
      if (coupling) row.set(k, select(multiply(isSliding[j], isSliding[k]), negate(coupling), 0));
    });
    checkSize();
    return row;
  });
  // A pivot of zero belongs to a switch that is about to stop sliding, and must not spoil the others.
  const over = (value: Node, pivot: Node): Node => select(pivot, divide(value, pivot), 0);
  const isCoupled = matrix.map(() => false);
  matrix.forEach((pivotRow, k) => {
    for (let j = k + 1; j < matrix.length; j++) {
      const row = matrix[j];
      if (!row.has(k)) continue;
      const factor = over(row.get(k)!, pivotRow.get(k)!);
      for (const [column, value] of pivotRow)
        if (column > k) row.set(column, subtract(row.get(column) ?? 0, multiply(factor, value)));
      rates[j] = subtract(rates[j], multiply(factor, rates[k]));
      isCoupled[j] ||= pivotRow.has(j);
    }
    checkSize();
  });

  const slides = new Map<Switch, Slide>();
  const blends: Node[] = [];
  const levels = new Set(sliders.map(({ watch }) => frame.watchRow(watch, WatchRow.Level)));
  for (let j = sliders.length; j--;) {
    const known = sum(
      [...matrix[j]].map(([k, value]) => (k > j ? multiply(value, blends[k]) : undefined)),
    );
    const [rateBelow, pivot] = [known ? subtract(rates[j], known) : rates[j], matrix[j].get(j)!];
    blends[j] = over(rateBelow, pivot);
    const isDetermined = atMost(multiply(abs(diagonal[j]), 1e-5), abs(pivot));
    const own = frame.watchRow(sliders[j].watch, WatchRow.Level);
    slides.set(sliders[j], {
      blend: select(less(0, pivot), divide(rateBelow, pivot), -1),
      rateBelow,
      attraction: isCoupled[j] ? select(isDetermined, pivot, -Infinity) : pivot,
      interacts: walk(jumps[j].values()).some((node) => node !== own && levels.has(node)),
    });
  }

  const blended = [...slopes];
  sliders.forEach((_, k) => {
    for (const [i, jump] of jumps[k])
      blended[i] = select(isSliding[k], add(blended[i], multiply(blends[k], jump)), blended[i]);
  });
  // A state that sticks to a threshold stays exactly on it.
  sliders.forEach(
    ({ state }, k) => state >= 0 && (blended[state] = select(isSliding[k], 0, blended[state])),
  );
  return { slides, twins, blended };
}

/** A function that gives each equation's jump from a switch's lower side to its upper. */
function jumpFinder(
  frame: Frame,
  roots: readonly Node[],
  held: Held,
): (each: Switch, twins: Switch[]) => Terms {
  const { graph, of, apply, add, subtract, multiply, divide, negate, equal, select, sum } =
    frame.algebra;
  const users = new Map<Node, Node[]>();
  for (const node of walk(roots))
    for (const arg of node.args) if (!users.get(arg)?.push(node)) users.set(arg, [node]);
  const equationsOf = new Map<Node, number[]>();
  roots.forEach((root, i) => equationsOf.get(root)?.push(i) ?? equationsOf.set(root, [i]));
  const below = (node: Node): Node => held.nodes.get(node) ?? node;

  return (each, twins) => {
    const levelOf = ({ watch }: Switch): Node => frame.watchRow(watch, WatchRow.Level);
    const levels = new Map([[each, isStaircase(each) ? add(levelOf(each), 1) : of(1)]]);
    for (const twin of twins) {
      const level = levelOf(twin);
      const other = isStaircase(twin)
        ? subtract(subtract(multiply(apply(Op.Round, twin.argument), 2), 1), level)
        : negate(level);
      levels.set(
        twin,
        select(equal(frame.watchRow(twin.watch, WatchRow.Sliding), -1 - each.watch), other, level),
      );
    }
    // A set visits what is added to it while it is walked.
    const affected = new Set([each, ...twins].flatMap(({ atoms }) => atoms));
    for (const node of affected) for (const user of users.get(node) ?? []) affected.add(user);

    const above: Terms<Node> = new Map();
    const changes: Terms<Node> = new Map();
    const result: Terms = new Map();
    for (const node of [...affected].sort((a, b) => a.id - b.id)) {
      const op = node.op as Op;
      const args = node.args.map((arg) => above.get(arg) ?? below(arg));
      const [owner, valueAt] = held.atoms.get(node) ?? [];
      // Another switch's level is for the lower side alone.
      above.set(
        node,
        levels.has(owner!) ? valueAt!(levels.get(owner!)!, args) : graph.apply(op, ...args),
      );
      // Terms that both sides share are left out, rather than left to cancel.
      const [da, db, dc] = node.args.map((arg) => changes.get(arg));
      let change: Node | undefined;
      if (op === Op.Add) change = sum([da, db]);
      else if (op === Op.Subtract) change = sum([da, db && negate(db)]);
      else if (op === Op.Negate) change = negate(da!);
      else if (op === Op.Multiply && !(da && db))
        change = da ? multiply(da, args[1]) : multiply(args[0], db!);
      else if (op === Op.Divide && !db) change = divide(da!, args[1]);
      else if (op === Op.Select && !da) change = select(args[0], db ?? 0, dc ?? 0);
      else if (op === Op.Select && !db && !dc)
        change = multiply(
          subtract(apply(Op.NotEqual, args[0], 0), apply(Op.NotEqual, below(node.args[0]), 0)),
          subtract(args[1], args[2]),
        );
      changes.set(node, change ?? subtract(above.get(node)!, below(node)));
      for (const i of equationsOf.get(node) ?? []) result.set(i, changes.get(node)!);
    }
    return result;
  };
}
