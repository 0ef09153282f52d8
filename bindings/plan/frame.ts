// How a plan's graph names the run's memory. A load has its kind as bank and its index as offset.

import { algebraOf, type Algebra } from "../expr/algebra.js";
import { Leaf, substitute, walk, type Node } from "../expr/graph.js";
import { Buffer, InputRow, Row, WatchRow } from "../generated/abi.js";
import type { Equations } from "../model/equations.js";
import { Kind } from "../model/names.js";

/** Besides the model's own kinds. The last three count buffers × states. */
export const enum Memory {
  Row = 16,
  Block,
  Input,
  Output,
}

/** A model's graph, with the leaves that its programs read and write. */
export class Frame {
  readonly algebra: Algebra;
  readonly time: Node;
  readonly states: Node[];
  readonly inputs: Node[];
  readonly firstWatchRow: number;
  /** The leaves that change within a step, and so far as `moves` was asked, the terms. */
  private readonly moving = new Map<Node, boolean>();

  constructor(readonly equations: Equations) {
    const { graph, slopes, params, inputs } = equations;
    this.algebra = algebraOf(graph);
    this.time = this.leaf(Kind.Time, 0);
    this.states = slopes.map((_, i) => this.leaf(Kind.State, i));
    this.inputs = inputs.map((_, i) => this.leaf(Kind.Input, i));
    this.firstWatchRow = Row.Parameters + params.length + inputs.length * InputRow.Count;
    for (const leaf of [this.time, ...this.inputs]) this.moving.set(leaf, true);
    slopes.forEach(({ op, value }, i) =>
      this.moving.set(this.states[i], op !== Leaf.Constant || value !== 0),
    );
  }

  leaf(bank: Kind | Memory, offset: number): Node {
    return this.equations.graph.load({ bank, offset });
  }

  row(row: number): Node {
    return this.leaf(Memory.Row, row);
  }

  watchRow(watch: number, which: WatchRow): Node {
    return this.row(this.firstWatchRow + watch * WatchRow.Count + which);
  }

  /** State i's row in a buffer of one of the banks. */
  cell(bank: Memory, buffer: Buffer | number, i: number): Node {
    return this.leaf(bank, buffer * this.states.length + i);
  }

  /** Whether a term changes within a step. A state whose equation is 0 does not. */
  moves(root: Node): boolean {
    const { moving } = this;
    if (!moving.has(root)) {
      for (const node of walk([root], (below) => moving.has(below)))
        if (!moving.has(node))
          moving.set(
            node,
            node.args.some((arg) => moving.get(arg)),
          );
    }
    return moving.get(root)!;
  }

  movingLeaves(roots: readonly Node[]): Node[] {
    return walk(roots).filter((node) => node.op === Leaf.Load && this.moves(node));
  }

  dependsOnParamsAlone(root: Node): boolean {
    return walk([root]).every(({ bank }) => !bank || bank === Kind.Param);
  }

  readsMovingState(root: Node): boolean {
    return this.movingLeaves([root]).some(({ bank }) => bank === Kind.State);
  }

  private inputRow(input: number, which: InputRow): Node {
    return this.row(Row.Parameters + this.equations.params.length + input * InputRow.Count + which);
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

  /** Terms at another time and with other states. */
  at(roots: readonly Node[], time: Node, stateAt: (i: number) => Node): Node[] {
    return substitute(this.equations.graph, roots, ({ bank, offset }) => {
      if (bank === Kind.State) return stateAt(offset);
      if (bank === Kind.Input) return this.inputAt(offset, time);
      return bank === Kind.Time ? time : undefined;
    });
  }
}
