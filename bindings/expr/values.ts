// Works out the terms that read only indices and constants, a whole array at a time.

import { Op } from "../generated/abi.js";
import { mathsPart } from "../generated/parts.js";
import { ArgumentError } from "../runtime/errors.js";
import { checkRoom, views, withScratch } from "../runtime/memory.js";
import { countOf, project, strideOf, without, type Axes, type Axis, type Pins } from "./axes.js";
import { Compressed } from "./compressed.js";
import { Shaping, Leaf, walk, type Node, type Subscripts } from "./graph.js";

export type Values = Float64Array | Int32Array;

/** Of any array that a model keeps: a constant, a term that is read at other indices, a list of entries. */
export const MAX_ELEMENTS = 2 ** 24;

/** Refuses an array past the limit, or one that `maxBytes` has no room for. */
export function checkElements(what: string, axes: Axes): void {
  const count = countOf(axes);
  if (count <= MAX_ELEMENTS) return checkRoom(8 * count, what);
  const sizes = axes.map(({ name, size }) => `${name} (${size})`).join(" × ");
  throw new ArgumentError(
    `${what}: ${sizes} makes ${count} elements; the limit is ${MAX_ELEMENTS}`,
  );
}

/** The operations that a model may spend on one constant, and on all that reading it works out. */
const MAX_WORK = 2 ** 28;
const CHUNK = 2048;

/** A maths function takes about as long as so many other operations. */
export const weightOf = ({ op }: Node): number => (op >= Op.Cbrt && op < Shaping.At ? 16 : 1);

const known = /* @__PURE__ */ new WeakMap<Node, Values>();

/** What the model that is being read has spent on constants, and keeps of them. */
let spent: { work: number; bytes: number } | undefined;

/** Holds all the constants that `read` works out to the limits together. */
export function withOneBudget<T>(read: () => T): T {
  const outer = spent;
  spent = { work: 0, bytes: 0 };
  try {
    return read();
  } finally {
    spent = outer;
  }
}

const isSparse = (node: Node): boolean =>
  node.op === Shaping.At && node.args[0].data instanceof Compressed;

/** The nodes that give some constants, in order, and their work. Throws if they pass a limit. */
export function planValues(roots: readonly Node[], what: string): [order: Node[], work: number] {
  const order = walk(roots, (node) => known.has(node) || isSparse(node));
  let work = 0;
  for (const node of order.filter((each) => !known.has(each))) {
    checkElements(what, node.axes);
    work += node.structure?.matrix ? 16 * countLinks(node) : weightOf(node) * countOf(node.axes);
  }
  const total = work + (spent?.work ?? 0);
  if (total <= MAX_WORK) return [order, work];
  throw new ArgumentError(
    `${what}: working out constants and indices takes ${total} operations; the limit is ${MAX_WORK}`,
  );
}

/** The elements of a constant term, in the order of its axes. */
export function valuesOf(root: Node): Values {
  const cached = known.get(root);
  if (cached) return cached;
  const what = "model: a constant term";
  const [order, work] = planValues([root], what);
  if (spent) {
    spent.work += work;
    // Here, and again in a run.
    checkRoom((spent.bytes += root.data ? 0 : 16 * countOf(root.axes)), "model: its constants");
  }
  const uses = new Map<Node, number>();
  for (const { args } of order) for (const arg of args) uses.set(arg, (uses.get(arg) ?? 0) + 1);

  const found = new Map<Node, Values>();
  for (const node of order) {
    const operands = node.args.map((arg) => found.get(arg)!);
    found.set(node, known.get(node) ?? (isSparse(node) ? lookUp(node) : evaluate(node, operands)));
    for (const arg of node.args) if (!uses.set(arg, uses.get(arg)! - 1).get(arg)) found.delete(arg);
  }
  known.set(root, found.get(root)!);
  return found.get(root)!;
}

export function gather<T extends Values>(values: T, elements: Int32Array): T {
  const result = new (values.constructor as new (length: number) => T)(elements.length);
  for (let k = 0; k < elements.length; k++) result[k] = values[elements[k]];
  return result;
}

const isInOrder = (a: Axes, b: Axes): boolean =>
  a.length === b.length && a.every((axis, k) => axis === b[k]);

/** A constant term's value for each element of `axes`. Do not write to the result. */
export const valuesOver = (node: Node, axes: Axes, pins?: Pins, values = valuesOf(node)): Values =>
  isInOrder(node.axes, axes) && !axes.some((axis) => pins?.has(axis))
    ? values
    : gather(values, project(node.axes, axes, pins));

/** The nearest whole number in range; for NaN, 0. */
export const withinAxis = (index: number, { size }: Axis): number =>
  index >= size ? size - 1 : index > 0 ? index | 0 : 0;

/** For each element of `onto`, the element that the subscripts pick in an array over `from`. */
export function locate(
  from: Axes,
  subscripts: Subscripts | undefined,
  onto: Axes,
  pins?: Pins,
): Int32Array {
  // An axis with a subscript of its own adds nothing to the projection.
  const elements = project(
    from.map((axis) => (subscripts?.has(axis) ? { ...axis } : axis)),
    onto,
    pins,
  );
  for (const [axis, node] of subscripts ?? []) {
    const [stride, indices] = [strideOf(from, axis), valuesOver(node, onto, pins)];
    for (let k = 0; k < elements.length; k++) elements[k] += stride * withinAxis(indices[k], axis);
  }
  return elements;
}

/** Link k adds element `from[k]` of the operand to element `to[k]` of the result. */
export interface Links {
  readonly to: Int32Array;
  readonly from: Int32Array;
  /** Of a Product: the entry of the matrix that weighs it. */
  readonly entries?: Int32Array;
}

export function countLinks({ op, axes, args, structure }: Node): number {
  const { matrix, along, over } = structure!;
  if (matrix) return matrix.columns.length * countOf(without(axes, [along!]));
  return countOf(op === Shaping.At ? axes : op === Shaping.Sum ? args[0].axes : over!);
}

export function linksOf(node: Node): Links {
  const { op, axes, args, structure } = node;
  const { subscripts, over, matrix, along } = structure!;
  const [term] = args;
  if (op === Shaping.At)
    return { to: project(axes, axes), from: locate(term.axes, subscripts, axes) };
  if (!matrix) {
    const domain = subscripts ? over! : term.axes;
    return { to: locate(axes, subscripts, domain), from: project(term.axes, domain) };
  }
  const rest = without(axes, [along!]);
  const [rowStride, columnStride] = [strideOf(axes, along!), strideOf(term.axes, over![0])];
  const [rows, sources] = [matrix.rows(), project(term.axes, rest)];
  const [to, from, entries] = [0, 1, 2].map(() => new Int32Array(countLinks(node)));
  project(axes, rest).forEach((first, plane) => {
    for (let k = 0, link = plane * rows.length; k < rows.length; k++, link++) {
      to[link] = first + rows[k] * rowStride;
      from[link] = sources[plane] + matrix.columns[k] * columnStride;
      entries[link] = k;
    }
  });
  return { to, from, entries };
}

/** Some elements of a sparse constant, which may be too large to hold densely. */
function lookUp({ axes, args: [source], structure }: Node): Values {
  const [rows, columns] = source.axes.map((axis) => {
    const subscript = structure!.subscripts!.get(axis);
    return locate([axis], subscript && new Map([[axis, subscript]]), axes);
  });
  return Float64Array.from(rows, (row, k) => (source.data as Compressed).get(row, columns[k]));
}

function evaluate(node: Node, operands: Values[]): Values {
  const { op, axes, args, data, structure } = node;
  if (op === Leaf.Constant) return Float64Array.of(node.value);
  if (op === Leaf.Index) return project(axes, axes);
  if (data && !(data instanceof Compressed)) return data;
  if (op === Shaping.At)
    return gather(operands[0], locate(args[0].axes, structure!.subscripts, axes));
  if (op === Op.Widen || op === Op.Narrow) {
    const values = valuesOver(args[0], axes, undefined, operands[0]);
    return op === Op.Widen ? values : Float64Array.from(values, Math.fround);
  }

  const result = new Float64Array(countOf(axes));
  if (data) {
    data.rows().forEach((row, k) => (result[row * data.width + data.columns[k]] = data.values[k]));
  } else if (structure) {
    const { least, matrix } = structure;
    const { to, from, entries } = linksOf(node);
    const [terms] = operands;
    if (least) result.fill(Infinity);
    for (let k = 0; k < to.length; k++) {
      const term = terms[from[k]];
      if (!least) result[to[k]] += entries ? matrix!.values[entries[k]] * term : term;
      else if (term < result[to[k]]) result[to[k]] = term;
    }
  } else {
    const spread = (arg: Node, k: number): Values | number =>
      arg.axes.length ? valuesOver(arg, axes, undefined, operands[k]) : operands[k][0];
    mapInCore(op as Op, result, args.map(spread));
  }
  return result;
}

/** By the code that runs equations, so that the bits are the same on every host. */
function mapInCore(op: Op, result: Float64Array, operands: (Values | number)[]): void {
  withScratch(4 * 8 * CHUNK, "model", (out) => {
    const { f64 } = views();
    const [a, b = a, c = a] = operands.map((_, k) => out + 8 * CHUNK * (k + 1));
    for (let first = 0; first < result.length; first += CHUNK) {
      const count = Math.min(CHUNK, result.length - first);
      operands.forEach((operand, k) => {
        const row = (out >>> 3) + CHUNK * (k + 1);
        if (typeof operand !== "number") f64.set(operand.subarray(first, first + count), row);
        else if (!first) f64.fill(operand, row, row + count);
      });
      mathsPart().foldRows(op, out, a, b, c, 8 * count);
      result.set(f64.subarray(out >>> 3, (out >>> 3) + count), first);
    }
  });
}
