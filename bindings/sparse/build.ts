// From a list of entries in the core's memory to a matrix, in linear time.

import {
  EntryOrder,
  MatrixEntry,
  SegmentFormat,
  SegmentLayout,
  SegmentOrder,
  SLICE_ROWS,
  SparseMatrix as Descriptor,
} from "../generated/abi.js";
import { sparsePart } from "../generated/parts.js";
import { MemoryError } from "../runtime/errors.js";
import { freeBytes, views, withScratch } from "../runtime/memory.js";
import { Storage } from "../runtime/storage.js";
import { int32s, layOut, setFields, type SparseFormat } from "./layout.js";
import { chooseLayout, planWords, type Plan } from "./plan.js";

/** The most rows, columns or segments: a column's byte offset into x must be a positive int32. */
export const MAX_EXTENT = 2 ** 28 - 1;

/** A list of entries in the core's memory. It is valid until the next allocation. */
export class EntryList {
  private readonly indices: Int32Array;
  private readonly values: Float64Array;

  constructor(
    readonly pointer: number,
    capacity: number,
    public count = 0,
  ) {
    this.indices = int32s(pointer, (capacity * MatrixEntry.BYTES) / 4);
    this.values = new Float64Array(views().buffer, pointer, (capacity * MatrixEntry.BYTES) / 8);
  }

  /** The indices must be in range. */
  push(row: number, column: number, value: number): void {
    const at = this.count++ * MatrixEntry.BYTES;
    this.indices[(at + MatrixEntry.row) >>> 2] = row;
    this.indices[(at + MatrixEntry.column) >>> 2] = column;
    this.values[(at + MatrixEntry.value) >>> 3] = value;
  }

  forEach(visit: (row: number, column: number, value: number, index: number) => void): void {
    const { indices, values } = this;
    for (let index = 0, at = 0; index < this.count; index++, at += MatrixEntry.BYTES) {
      const row = indices[(at + MatrixEntry.row) >>> 2];
      const column = indices[(at + MatrixEntry.column) >>> 2];
      visit(row, column, values[(at + MatrixEntry.value) >>> 3], index);
    }
  }
}

export interface MatrixSpec {
  shape: readonly [number, number];
  dtype: "float32" | "float64";
  format: SparseFormat | "auto";
}

interface BuiltMatrix {
  /** Starts with the descriptor. */
  storage: Storage;
  nnz: number;
  format: SparseFormat;
}

/** `write` lists at most `capacity` entries, in any order, and must not allocate. */
export function buildMatrix(
  where: string,
  spec: MatrixSpec,
  capacity: number,
  write: (list: EntryList) => void,
): BuiltMatrix {
  const [rows] = spec.shape;
  return withScratch(capacity * MatrixEntry.BYTES, where, (entries) => {
    const list = new EntryList(entries, capacity);
    write(list);
    sortEntries(entries, list.count, spec.shape, where);
    return withScratch(4 * rows, where, (lengths) => {
      int32s(lengths, rows).fill(0);
      const nnz = sparsePart().mergeEntries(entries, list.count, lengths);
      const valueBytes = spec.dtype === "float32" ? 4 : 8;
      const plan = chooseLayout(int32s(lengths, rows), nnz, valueBytes, spec.format);
      if (plan.minWidth && plan.slots > 2 * nnz && plan.slots * (4.5 + valueBytes) > freeBytes()) {
        throw new MemoryError(
          `${where}: "ellpack" pads all ${rows} rows to the longest, of ${plan.minWidth} entries, and ` +
            `has no room for those ${plan.slots} slots; use format "auto", "sliced-ellpack" or "csr"`,
        );
      }
      const storage = place(plan, spec.shape, valueBytes, lengths, where);
      sparsePart().storeEntries(storage.pointer, entries);
      return { storage, nnz, format: plan.format };
    });
  });
}

/** Half the bits of an index. */
const DIGIT_BITS = 14;

/** A stable radix sort, so duplicates add up in the order given. It skips what is in order. */
function sortEntries(
  entries: number,
  count: number,
  [rows, columns]: readonly number[],
  where: string,
): void {
  const order = sparsePart().entryOrder(entries, count);
  if (order === EntryOrder.RowThenColumn) return;
  const digit = 2 ** DIGIT_BITS;
  const passes = [[MatrixEntry.row, 0, -1, rows]];
  if (order === EntryOrder.Nothing) {
    // A bucket per column could take far more memory than the matrix itself.
    if (columns <= Math.max(rows, count, digit))
      passes.unshift([MatrixEntry.column, 0, -1, columns]);
    else
      passes.unshift(
        ...[0, DIGIT_BITS].map((shift) => [MatrixEntry.column, shift, digit - 1, digit]),
      );
  }
  const bytes = count * MatrixEntry.BYTES;
  withScratch(bytes + 4 * Math.max(...passes.map((pass) => pass[3])), where, (spare) => {
    let [from, to] = [entries, spare];
    for (const [field, shift, mask, buckets] of passes) {
      sparsePart().sortEntries(to, from, count, field, shift, mask, spare + bytes, buckets);
      [from, to] = [to, from];
    }
    if (from === spare) views().u8.copyWithin(entries, spare, spare + bytes);
  });
}

/** Storage that is laid out as planned, with every slot zero. */
function place(
  plan: Plan,
  [rows, columns]: readonly number[],
  valueBytes: number,
  rowLengths: number,
  where: string,
): Storage {
  const { slicedRows, rowAt: order, slots } = plan;
  // Values come first, where the header's length keeps them aligned.
  const header = Math.ceil((Descriptor.BYTES + 2 * SegmentLayout.BYTES) / 16) * 16;
  const storage = new Storage(header + slots * valueBytes + 4 * planWords(plan, rows), where);
  const { pointer } = storage;
  views().u8.fill(0, pointer, pointer + storage.bytes);
  let next = pointer + header + slots * valueBytes;
  const take = (words: number): number => (next += 4 * words) - 4 * words;
  const [columnOffsets, bands, lengths] = [take(slots), take(plan.steps), take(rows + 1)];
  const offsets = take(slicedRows / SLICE_ROWS + 1);
  const [rowAt, positionOf] = order ? [take(rows), take(rows)] : [0, 0];

  const [byRow, byPosition] = [int32s(rowLengths, rows), int32s(lengths, rows)];
  if (order) {
    int32s(rowAt, rows).set(order);
    const positions = int32s(positionOf, rows);
    for (let position = 0; position < rows; position++) {
      positions[order[position]] = position;
      byPosition[position] = byRow[order[position]];
    }
  } else byPosition.set(byRow);

  const sliced = pointer + Descriptor.BYTES;
  const tail = sliced + SegmentLayout.BYTES;
  const tailLengths = lengths + 4 * slicedRows;
  layOut(
    sliced,
    {
      format: SegmentFormat.SlicedEllpack,
      order: SegmentOrder.Column,
      count: slicedRows,
      sliceSize: SLICE_ROWS,
      lengths,
      offsets,
    },
    plan.minWidth,
  );
  layOut(tail, {
    format: SegmentFormat.Csr,
    order: SegmentOrder.Row,
    count: rows - slicedRows,
    sliceSize: 1,
    lengths: tailLengths,
    offsets: tailLengths,
  });
  setFields(pointer, {
    [Descriptor.rows]: rows,
    [Descriptor.columns]: columns,
    [Descriptor.valueShift]: valueBytes === 4 ? 2 : 3,
    [Descriptor.sliced]: sliced,
    [Descriptor.tail]: tail,
    [Descriptor.rowAt]: rowAt,
    [Descriptor.positionOf]: positionOf,
    [Descriptor.columnOffsets]: columnOffsets,
    [Descriptor.values]: pointer + header,
    [Descriptor.bands]: bands,
  });
  return storage;
}
