// One trajectory's samples. They grow by pieces, since their number may not be known.

import { Entry } from "../generated/abi.js";
import type { Variable } from "../model/layout.js";
import { listed } from "../runtime/json.js";
import type { SampleSink } from "./journal.js";
import { readElements, SHORT_ARRAY } from "./members.js";
import type { Floats } from "./results.js";

/** A row is laid out as an entry of the log, so that a log of samples is a piece. It ends in the time. */
export const ROW_HEADER_BYTES = Entry.BYTES;
const HEADER = ROW_HEADER_BYTES / 8;

export class Rows implements SampleSink {
  count = 0;
  /** How many of the rows are at the start. */
  atStart = 0;
  private readonly pieces: Float64Array[] = [];
  /** The numbers in the last piece. */
  private filled = 0;

  constructor(private readonly states: number) {}

  add(_member: number, _sample: number, t: number, values: Floats, at: number): void {
    const { pieces, states } = this;
    let piece = pieces.at(-1)!;
    if (this.filled === (piece?.length ?? 0)) {
      // Small typed arrays are much quicker to make, and large ones waste little.
      const rows = Math.min(this.count || 1, Math.ceil(2 ** 14 / states));
      pieces.push((piece = new Float64Array(rows * (HEADER + states))));
      this.filled = 0;
    }
    const first = this.filled + HEADER;
    piece[first - 1] = t;
    if (states > SHORT_ARRAY) piece.set(values.subarray(at, at + states), first);
    else for (let i = 0; i < states; i++) piece[first + i] = values[at + i];
    this.filled = first + states;
    this.count++;
  }

  addEntries(entries: Float64Array): void {
    const { pieces, filled } = this;
    if (filled < (pieces.at(-1)?.length ?? 0)) pieces.push(pieces.pop()!.slice(0, filled));
    pieces.push(entries);
    this.filled = entries.length;
    this.count += entries.length / (HEADER + this.states);
  }

  restart(_member: number, values: Float64Array, at: number): void {
    const t = this.pieces[0]?.[HEADER - 1];
    this.truncate(0);
    while (this.count < this.atStart) this.add(0, 0, t, values, at);
  }

  retract(): void {
    this.truncate(this.atStart);
  }

  truncate(count: number): void {
    for (; this.count > count; this.count--) {
      if ((this.filled -= HEADER + this.states)) continue;
      this.pieces.pop();
      this.filled = this.pieces.at(-1)?.length ?? 0;
    }
  }

  /** `at` is where a row's states start, after its time. */
  forEach(visit: (piece: Float64Array, at: number, row: number) => void): void {
    let row = 0;
    for (const piece of this.pieces)
      for (let at = HEADER; at < piece.length && row < this.count; at += HEADER + this.states)
        visit(piece, at, row++);
  }

  /** Samples × elements. The time has the offset −1. */
  column<T extends Floats>(
    Type: new (length: number) => T,
    variable: Pick<Variable, "offset" | "size">,
  ): T {
    const { offset, size } = variable;
    const { count } = this;
    const out = new Type(count * size);
    if (size > 1)
      this.forEach((piece, at, row) => readElements(out, row * size, piece, at, 1, variable));
    else {
      const stride = HEADER + this.states;
      let row = 0;
      for (const piece of this.pieces) {
        const end = Math.min(count, row + piece.length / stride);
        for (let at = HEADER + offset; row < end; at += stride) out[row++] = piece[at];
      }
    }
    return listed(out);
  }
}
