// How a plan's graph names the run's memory. A load has its kind as bank and its index as offset.

import { algebraOf, type Algebra } from "../expr/algebra.js";
import { countOf, NO_AXES, type Axes } from "../expr/axes.js";
import { Leaf, substitute, walk, type Node, type Subscripts } from "../expr/graph.js";
import { numbered } from "../expr/structure.js";
import { Buffer, InputRow, Row, Series, WatchRow } from "../generated/abi.js";
import type { Equations } from "../model/equations.js";
import { Kind } from "../model/names.js";

/** Besides the model's own kinds. Block, Input and Output count buffers × states. */
export const enum Memory {
  Row = 16,
  Block,
  Input,
  Output,
  /** The Jacobian's, in the output: rows that follow each other without padding. */
  Entries,
}

/** With `sum`, each element of the value over those axes is added to the element that the subscripts pick. */
export type Assignment = readonly [
  target: Node,
  value: Node,
  sum?: { over: Axes; subscripts: Subscripts },
];

/** The rows that have the states' type. */
export const isRounded = (row: number): boolean =>
  row >= Row.RoundedStep && row <= Row.PeakTolerance;

/** A model's graph, with the leaves that its programs read and write. */
export class Frame {
  readonly algebra: Algebra;
  readonly time: Node;
  readonly states: Node[];
  readonly inputs: Node[];
  readonly firstOutputRow: number;
  readonly firstWatchRow: number;
  /** For each watched term, its axes and the core's number for its first element. */
  private readonly watches: [Axes, number][] = [];
  /** The elements of all of them. */
  watchCount = 0;
  /** The leaves that change within a step, and so far as `moves` was asked, the terms. */
  private readonly moving = new Map<Node, boolean>();

  constructor(readonly equations: Equations) {
    const { graph, slopes, params, inputs, outputs } = equations;
    this.algebra = algebraOf(graph);
    this.time = this.leaf(Kind.Time, 0);
    this.states = equations.stateLeaves;
    this.inputs = inputs.map((_, i) => this.leaf(Kind.Input, i));
    this.firstOutputRow = Row.Parameters + params.values.length + inputs.length * InputRow.Count;
    this.firstWatchRow = this.firstOutputRow + outputs.values.length;
    for (const leaf of [this.time, ...this.inputs]) this.moving.set(leaf, true);
    slopes.forEach(({ op, value }, i) =>
      this.moving.set(this.states[i], op !== Leaf.Constant || value !== 0),
    );
  }

  leaf(bank: Kind | Memory, offset: number, axes = NO_AXES, pitch = 1): Node {
    return this.equations.graph.load({ bank, offset }, false, axes, pitch);
  }

  /** With axes, a row for each element, `pitch` rows apart. */
  row(row: number, axes?: Axes, pitch?: number): Node {
    return this.leaf(Memory.Row, row, axes, pitch);
  }

  /** The first row of the parameter whose leaf has this offset. */
  parameterRow(offset: number): number {
    const { isShaped, params } = this.equations;
    return Row.Parameters + (isShaped ? params.variables[offset].offset : offset);
  }

  /** Gives a term rows to be watched in, and returns its place among the watched. */
  addWatch(axes: Axes): number {
    this.watchCount += countOf(axes);
    return this.watches.push([axes, this.watchCount - countOf(axes)]) - 1;
  }

  watchRow(watch: number, which: WatchRow): Node {
    const [axes, first] = this.watches[watch];
    return this.row(this.firstWatchRow + first * WatchRow.Count + which, axes, WatchRow.Count);
  }

  firstWatchNumber(watch: number): number {
    return this.watches[watch][1];
  }

  /** What the core calls each element of a watched term. */
  watchNumber(watch: number): Node {
    return numbered(this.equations.graph, ...this.watches[watch]);
  }

  /** State i's row in a buffer of one of the banks. */
  cell(bank: Memory, buffer: Buffer | number, i: number): Node {
    return this.leaf(bank, buffer * this.states.length + i, this.states[i].axes);
  }

  /** A leaf that a run has no row for, as a term of those that it has. */
  inRows({ bank, offset }: Node): Node | undefined {
    const { abs, add } = this.algebra;
    if (bank === Kind.Time) return this.row(Row.Time);
    if (bank === Kind.Step) return abs(this.row(Row.Step));
    if (bank === Kind.Input) return this.inputAt(offset, this.row(Row.Time));
    if (bank === Kind.Series) return add(this.row(Row.Series), offset * Series.BYTES);
  }

  /** Whether a term changes within a step. A state whose equation is 0 does not. */
  moves(root: Node): boolean {
    const { moving } = this;
    const isKnown = (node: Node): boolean => moving.has(node);
    if (!isKnown(root))
      for (const node of root.args.every(isKnown) ? [root] : walk([root], isKnown))
        if (!isKnown(node))
          moving.set(
            node,
            node.args.some((arg) => moving.get(arg)),
          );
    return moving.get(root)!;
  }

  movingLeaves(roots: readonly Node[]): Node[] {
    return walk(roots).filter((node) => node.op === Leaf.Load && this.moves(node));
  }

  /** The same, but T[0] and T[1] count as two: what moves is followed no further than element by element. */
  movingOperands(root: Node): Node[] {
    const isOperand = ({ op, structure }: Node): boolean => op === Leaf.Load || !!structure;
    return walk([root], isOperand).filter((node) => isOperand(node) && this.moves(node));
  }

  dependsOnParamsAlone(root: Node): boolean {
    return walk([root]).every(({ bank }) => !bank || bank === Kind.Param);
  }

  readsMovingState(root: Node): boolean {
    return this.movingLeaves([root]).some(({ bank }) => bank === Kind.State);
  }

  private inputRow(input: number, which: InputRow): Node {
    return this.row(
      Row.Parameters + this.equations.params.values.length + input * InputRow.Count + which,
    );
  }

  /** An input within the interval that the step is in. */
  inputAt(input: number, time: Node): Node {
    const { add, subtract, multiply, divide, select, less } = this.algebra;
    const [start, duration, first, last] = [
      InputRow.Start,
      InputRow.Duration,
      InputRow.First,
      InputRow.Last,
    ].map((which) => this.inputRow(input, which));
    const fraction = divide(subtract(time, start), duration);
    // Exact at both ends, so that two intervals agree on the sample between them.
    return select(less(fraction, 1), add(first, multiply(subtract(last, first), fraction)), last);
  }

  /** The rates of time and of the inputs, as seeds for `differentiate`. */
  timeRates(): Map<Node, Node> {
    const { subtract, divide, of } = this.algebra;
    const slopeOf = (i: number): Node =>
      divide(
        subtract(this.inputRow(i, InputRow.Last), this.inputRow(i, InputRow.First)),
        this.inputRow(i, InputRow.Duration),
      );
    return new Map([
      [this.time, of(1)],
      ...this.inputs.map((leaf, i): [Node, Node] => [leaf, slopeOf(i)]),
    ]);
  }

  /** Terms at another time and with other states. `known` is as for `substitute`. */
  at(
    roots: readonly Node[],
    time: Node,
    stateAt: (i: number) => Node,
    known?: Map<Node, Node>,
  ): Node[] {
    const replace = ({ bank, offset }: Node): Node | undefined => {
      if (bank === Kind.State) return stateAt(offset);
      if (bank === Kind.Input) return this.inputAt(offset, time);
      return bank === Kind.Time ? time : undefined;
    };
    return substitute(this.equations.graph, roots, replace, known);
  }
}
