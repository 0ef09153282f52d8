// A model's sparse constant, in compressed rows. It holds no WebAssembly memory.

export class Compressed {
  private variants: Partial<Record<string, Compressed>> = {};

  /** Columns ascend within a row, and none repeats. */
  constructor(
    readonly width: number,
    readonly offsets: Int32Array,
    readonly columns: Int32Array,
    readonly values: Float64Array,
  ) {}

  /** Entries in any order. Those at one place add up. */
  static of(
    height: number,
    width: number,
    rows: ArrayLike<number>,
    columns: ArrayLike<number>,
    values: ArrayLike<number>,
  ): Compressed {
    const byColumn = groupBy(columns, width).items;
    const { items } = groupBy(
      byColumn.map((k) => rows[k]),
      height,
    );
    const offsets = new Int32Array(height + 1);
    const [kept, sums] = [new Int32Array(items.length), new Float64Array(items.length)];
    let [count, lastRow] = [0, -1];
    for (const item of items) {
      const k = byColumn[item];
      if (rows[k] !== lastRow || columns[k] !== kept[count - 1]) {
        kept[count++] = columns[k];
        offsets[(lastRow = rows[k]) + 1]++;
      }
      sums[count - 1] += values[k];
    }
    for (let row = 0; row < height; row++) offsets[row + 1] += offsets[row];
    return new Compressed(width, offsets, kept.subarray(0, count), sums.subarray(0, count));
  }

  get height(): number {
    return this.offsets.length - 1;
  }

  /** The row of each entry. */
  rows(): Int32Array {
    const rows = new Int32Array(this.columns.length);
    for (let row = 0; row < this.height; row++)
      rows.fill(row, this.offsets[row], this.offsets[row + 1]);
    return rows;
  }

  get(row: number, column: number): number {
    for (let low = this.offsets[row], high = this.offsets[row + 1]; low < high;) {
      const middle = (low + high) >>> 1;
      if (this.columns[middle] === column) return this.values[middle];
      if (this.columns[middle] < column) low = middle + 1;
      else high = middle;
    }
    return 0;
  }

  get transposed(): Compressed {
    const { width, height, columns, values } = this;
    return (this.variants.transposed ??= Compressed.of(
      width,
      height,
      columns,
      this.rows(),
      values,
    ));
  }

  /** Cut, or padded with zeros. */
  resized(height: number, width: number): Compressed {
    if (height === this.height && width === this.width) return this;
    const make = (): Compressed => {
      const { columns, values } = this;
      const rows = this.rows();
      const isKept = (_: number, k: number): boolean => rows[k] < height && columns[k] < width;
      return Compressed.of(
        height,
        width,
        rows.filter(isKept),
        columns.filter(isKept),
        values.filter(isKept),
      );
    };
    return (this.variants[`${height} ${width}`] ??= make());
  }

  get absolute(): Compressed {
    const { width, offsets, columns, values } = this;
    return (this.variants.absolute ??= new Compressed(
      width,
      offsets,
      columns,
      values.map(Math.abs),
    ));
  }

  /** 1 at each entry. */
  get pattern(): Compressed {
    const { width, offsets, columns, values } = this;
    if (values.every((value) => value === 1)) return this;
    return (this.variants.pattern ??= new Compressed(
      width,
      offsets,
      columns,
      values.map(() => 1),
    ));
  }

  /** 1 wherever this or another of its shape has an entry. */
  union(other: Compressed): Compressed {
    if (other.columns === this.columns) return this.pattern;
    const joined = (a: Int32Array, b: Int32Array): Int32Array => {
      const list = new Int32Array(a.length + b.length);
      list.set(a);
      list.set(b, a.length);
      return list;
    };
    const [rows, columns] = [
      joined(this.rows(), other.rows()),
      joined(this.columns, other.columns),
    ];
    return Compressed.of(this.height, this.width, rows, columns, rows).pattern;
  }

  /** The same rows, with a column of its own for each entry. */
  get byEntry(): Compressed {
    const { offsets, columns, values } = this;
    return (this.variants.byEntry ??= new Compressed(
      columns.length,
      offsets,
      columns.map((_, k) => k),
      values,
    ));
  }
}

/** The positions of a list, grouped by their keys from 0 to `count`, and in order within a group. */
export function groupBy(
  keys: ArrayLike<number>,
  count: number,
): { offsets: Int32Array; items: Int32Array } {
  const offsets = new Int32Array(count + 2);
  for (let k = 0; k < keys.length; k++) offsets[keys[k] + 2]++;
  for (let key = 2; key < offsets.length; key++) offsets[key] += offsets[key - 1];
  const items = new Int32Array(keys.length);
  for (let k = 0; k < keys.length; k++) items[offsets[keys[k] + 1]++] = k;
  return { offsets: offsets.subarray(0, count + 1), items };
}
