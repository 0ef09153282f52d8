// Encloses terms over a step, or over the part of it from Row.From to Row.To.

import { differentiate } from "../expr/derivative.js";
import { encloseOperation, hullOf, type Enclosure } from "../expr/enclosure.js";
import { Leaf, walk, type Node } from "../expr/graph.js";
import { Buffer, Op, Row } from "../generated/abi.js";
import { Kind } from "../model/names.js";
import { Memory, type Frame } from "./frame.js";
import type { MonotonicMaps } from "./triggers.js";

/** A term over a window. An affine one has its own Bernstein coefficients, and loses nothing to cancellation. */
interface Range extends Enclosure {
  readonly points?: readonly Node[];
  /** How often moving leaves occur in it. */
  readonly occurrences: number;
}

export interface Course extends Enclosure {
  readonly start: Node;
  readonly end: Node;
  /** Of the rate by θ. */
  readonly rate: Enclosure;
}

export class Window {
  private readonly ranges = new Map<Node, Range>();
  /** The terms' values at the start and at the end, which many watched functions share. */
  private readonly atEnds = [new Map<Node, Node>(), new Map<Node, Node>()];
  /** Leaves that stand for the rates of the states. */
  private readonly rateLeaves = new Map<Node, number>();
  private readonly from: Node | undefined;
  private readonly to: Node | undefined;

  /** The step's control points are the task's input. */
  constructor(
    private readonly frame: Frame,
    private readonly degree: number,
    private readonly maps: MonotonicMaps,
    isWhole: boolean,
  ) {
    if (!isWhole) [this.from, this.to] = [frame.row(Row.From), frame.row(Row.To)];
  }

  private timeAt(theta: Node | undefined, isEnd: boolean): Node {
    const { frame } = this;
    const { add, multiply, select, equal } = frame.algebra;
    const [start, end] = [frame.row(Row.Start), frame.row(Row.End)];
    if (!theta) return isEnd ? end : start;
    return select(equal(theta, 1), end, add(start, multiply(theta, frame.row(Row.Step))));
  }

  /** State i's control points, as offsets from its start. */
  private offsets(i: number): Node[] {
    const points = Array.from({ length: this.degree }, (_, m) =>
      this.frame.cell(Memory.Input, m, i),
    );
    return [this.frame.algebra.of(0), ...points];
  }

  /** De Casteljau's rule, once. */
  private reduce(points: readonly Node[], theta: Node): Node[] {
    const { add, subtract, multiply } = this.frame.algebra;
    return points.slice(1).map((next, m) => {
      const point = points[m];
      return point.op === Leaf.Constant
        ? multiply(theta, next)
        : add(point, multiply(theta, subtract(next, point)));
    });
  }

  /** The coefficients of the same polynomial over the window. */
  private subdivide(points: readonly Node[]): readonly Node[] {
    const { from, to } = this;
    if (!from || !to) return points;
    return points.map((_, m) => {
      let rest = points;
      while (rest.length > 1) rest = this.reduce(rest, rest.length > m + 1 ? from : to);
      return rest[0];
    });
  }

  /** State i at the start or the end of the window. At the step's end, it is exactly the next state. */
  stateAt(i: number, isEnd: boolean): Node {
    const { frame } = this;
    const { add, select, equal } = frame.algebra;
    const [start, next] = [Buffer.State, Buffer.Next].map((which) =>
      frame.cell(Memory.Block, which, i),
    );
    const theta = isEnd ? this.to : this.from;
    if (!frame.moves(frame.states[i])) return start;
    if (!theta) return isEnd ? next : start;
    return select(equal(theta, 1), next, add(start, this.changeUntil(i, theta)));
  }

  changeUntil(i: number, theta: Node): Node {
    let rest = this.offsets(i);
    while (rest.length > 1) rest = this.reduce(rest, theta);
    return rest[0];
  }

  valuesAt(roots: readonly Node[], isEnd: boolean): Node[] {
    const time = this.timeAt(isEnd ? this.to : this.from, isEnd);
    return this.frame.at(roots, time, (i) => this.stateAt(i, isEnd), this.atEnds[+isEnd]);
  }

  private encloseLeaf(leaf: Node): Range {
    const { frame, degree } = this;
    const { algebra } = frame;
    const { add, subtract, multiply } = algebra;
    const i = this.rateLeaves.get(leaf);
    if (i !== undefined) {
      const offsets = this.offsets(i);
      const rates = this.subdivide(
        offsets.slice(1).map((next, m) => (m ? subtract(next, offsets[m]) : next)),
      );
      // Raised by one degree, to go with the other leaves.
      const points = offsets.map((_, m) =>
        add(multiply(rates[m - 1] ?? rates[0], m), multiply(rates[m] ?? rates[0], degree - m)),
      );
      const { low, high } = hullOf(algebra, rates);
      return { low: multiply(low, degree), high: multiply(high, degree), points, occurrences: 1 };
    }
    const [start, end] = [false, true].map((isEnd) => this.valuesAt([leaf], isEnd)[0]);
    if (!frame.moves(leaf)) return { low: start, high: start, occurrences: 0 };
    const isState = leaf.bank === Kind.State;
    const inner = isState
      ? this.subdivide(this.offsets(leaf.offset))
          .slice(1, -1)
          .map((offset) => add(frame.cell(Memory.Block, Buffer.State, leaf.offset), offset))
      : Array.from({ length: degree - 1 }, (_, m) =>
          add(start, multiply(subtract(end, start), (m + 1) / degree)),
        );
    const points = [start, ...inner, end];
    return { ...hullOf(algebra, isState ? points : [start, end]), points, occurrences: 1 };
  }

  private encloseNode(node: Node): Range {
    const { algebra } = this.frame;
    if (node.isConstant) return { low: node, high: node, occurrences: 0 };
    if (node.op === Leaf.Load) return this.encloseLeaf(node);
    const op = node.op as Op;
    const operands = node.args.map((arg) => this.ranges.get(arg)!);
    const [a, b, c] = operands;
    if (operands.every(({ occurrences }) => !occurrences)) {
      const value = algebra.graph.like(
        node,
        operands.map(({ low }) => low),
      );
      return { low: value, high: value, occurrences: 0 };
    }
    const [inner, map] = this.maps.get(node) ?? [];
    if (inner && map) {
      const range = this.ranges.get(inner)!;
      // Outside its domain a comparison is false, which the enclosure within the domain cannot show.
      const atEnd = range.breaks ? this.valuesAt([node], true) : [];
      return {
        low: hullOf(algebra, [map(range.low), ...atEnd]).low,
        high: map(range.high),
        breaks: range.breaks,
        occurrences: range.occurrences,
      };
    }

    const occurrences =
      op === Op.Select
        ? a.occurrences + Math.max(b.occurrences, c.occurrences)
        : a.occurrences + ((node.structure?.over ? a : b)?.occurrences ?? 0);
    const isLinear =
      !!node.structure ||
      op === Op.Add ||
      op === Op.Subtract ||
      op === Op.Negate ||
      ((op === Op.Multiply || op === Op.Select) && !a.occurrences) ||
      ((op === Op.Multiply || op === Op.Divide) && !b.occurrences);
    const points =
      isLinear && operands.every((range) => range.points || !range.occurrences)
        ? Array.from({ length: this.degree + 1 }, (_, m) =>
            algebra.graph.like(
              node,
              operands.map((range) => range.points?.[m] ?? range.low),
            ),
          )
        : undefined;
    const enclosure =
      points && occurrences > 1
        ? hullOf(algebra, points)
        : encloseOperation(algebra, node, operands);
    return { ...enclosure, points, occurrences };
  }

  enclose(root: Node): Enclosure {
    const { ranges } = this;
    for (const node of walk([root], (below) => below.isConstant || ranges.has(below)))
      if (!ranges.has(node)) ranges.set(node, this.encloseNode(node));
    return ranges.get(root)!;
  }

  /**
   * Encloses a term and its rate. The rate also bounds the term from its two ends, which is far
   * tighter where terms cancel. `smooth` has the term's derivative.
   */
  follow(root: Node, smooth = root): Course {
    const { frame } = this;
    const { graph, of, add, subtract, multiply, larger, smaller, select } = frame.algebra;
    const timeRates = frame.timeRates();
    const seeds = new Map<Node, Node>();
    for (const leaf of frame.movingLeaves([smooth])) {
      const isState = leaf.bank === Kind.State;
      seeds.set(
        leaf,
        isState
          ? frame.cell(Memory.Output, 0, leaf.offset)
          : multiply(timeRates.get(leaf)!, frame.row(Row.Step)),
      );
      if (isState) this.rateLeaves.set(seeds.get(leaf)!, leaf.offset);
    }
    const rate = this.enclose(differentiate(graph, walk([smooth]), seeds).get(smooth) ?? of(0));
    const [start, end] = [false, true].map((isEnd) => this.valuesAt([root], isEnd)[0]);
    const plain = this.enclose(root);
    const { points, occurrences } = this.ranges.get(root)!;
    if (points || occurrences < 2) return { ...plain, start, end, rate };

    const width = this.to ? subtract(this.to, this.from!) : 1;
    const [fall, rise] = [
      multiply(smaller(rate.low, 0), width),
      multiply(larger(rate.high, 0), width),
    ];
    const low = larger(larger(plain.low, add(start, fall)), subtract(end, rise));
    const high = smaller(smaller(plain.high, add(start, rise)), subtract(end, fall));
    const orPlain = (tight: Node, loose: Node): Node =>
      plain.breaks ? select(plain.breaks, loose, tight) : tight;
    // Rounding must not leave an end outside.
    return {
      low: orPlain(smaller(smaller(low, start), end), plain.low),
      high: orPlain(larger(larger(high, start), end), plain.high),
      breaks: plain.breaks,
      start,
      end,
      rate,
    };
  }
}
