// `sum`, which visits only the stored entries of a sparse factor.

import { areSame, isWithin, without, type Axes, type Axis } from "../expr/axes.js";
import { Compressed } from "../expr/compressed.js";
import { Shaping, Leaf, walk, type Graph, type Node } from "../expr/graph.js";
import { listed, product, readAt, total } from "../expr/structure.js";
import { Op } from "../generated/abi.js";
import { mathsPart } from "../generated/parts.js";

/** A term as a sparse constant, on two plain indices, times the rest. */
interface Factored {
  readonly matrix: Compressed;
  readonly axes: Axes;
  readonly rest: Node;
}

/** How far down a term to look for sparse factors. */
const MAX_DEPTH = 64;

/** For each matrix, an axis over its entries. Sums that share it share their terms. */
const entryAxes = /* @__PURE__ */ new WeakMap<Compressed, [Axis, Int32Array]>();

export function sumOver(graph: Graph, root: Node, over: Axes): Node {
  const sparse = new Set<Node>();
  for (const node of walk([root]))
    if (node.data instanceof Compressed || node.args.some((arg) => sparse.has(arg)))
      sparse.add(node);

  const results = new Map<Node, Factored | undefined>();
  function factor(node: Node, depth: number): Factored | undefined {
    if (!sparse.has(node) || depth > MAX_DEPTH) return undefined;
    if (!results.has(node)) results.set(node, factorOnce(node, depth + 1));
    return results.get(node);
  }

  function factorOnce(node: Node, depth: number): Factored | undefined {
    const { op, args, data } = node;
    if (data) return { matrix: data as Compressed, axes: node.axes, rest: graph.constant(1) };
    if (op === Shaping.At) {
      const found = factor(args[0], depth);
      const subscripts = node.structure!.subscripts!;
      if (
        !found ||
        found.axes.some((axis) => (subscripts.get(axis)?.op ?? Leaf.Index) !== Leaf.Index)
      )
        return undefined;
      const axes = found.axes.map((axis) => subscripts.get(axis)?.axes[0] ?? axis);
      const rest = readAt(graph, found.rest, subscripts);
      if (axes[0] === axes[1]) return undefined;
      return { matrix: found.matrix.resized(axes[0].size, axes[1].size), axes, rest };
    }
    const factors = op === Op.Multiply ? 2 : +(op === Op.Negate || op === Op.Divide);
    for (let k = 0; k < factors; k++) {
      const found = factor(args[k], depth);
      if (found && (k || factors < 2 || isSummed(found) || !factor(args[1], depth)))
        return { ...found, rest: graph.like(node, args.with(k, found.rest)) };
    }
    return op >= 0 && !node.structure ? maskOf(node, depth) : undefined;
  }

  /** For what is 0 wherever its sparse operands are: abs(A[i, j]), A[i, j] + A[j, i], A[i, j] > 0 ? x : 0. */
  function maskOf(node: Node, depth: number): Factored | undefined {
    const { op, args } = node;
    const chooses = op === Op.Select && args[0].op !== Leaf.Constant;
    const counted = chooses ? [args[0], args[2]] : args;
    const parts = counted.flatMap((arg) => (arg.op === Leaf.Constant ? [] : [factor(arg, depth)]));
    const [first] = parts;
    if (!first || !parts.every((part) => part && areSame(part.axes, first.axes))) return undefined;
    const [a, b = 0, c = 0] = args.map((arg) => (arg.op === Leaf.Constant ? arg.value : 0));
    if (mathsPart().fold(op as Op, a, b, c) !== 0) return undefined;
    const matrix = (parts as Factored[])
      .map(({ matrix, axes }) => (axes[0] === first.axes[0] ? matrix : matrix.transposed))
      .reduce((union, other) => union.union(other), first.matrix);
    return { matrix, axes: first.axes, rest: node };
  }

  const isSummed = ({ axes }: Factored): boolean => axes.some((axis) => over.includes(axis));

  const sums = new Map<Node, Node>();
  function sum(node: Node, depth: number): Node {
    if (!sums.has(node)) sums.set(node, sumOnce(node, depth));
    return sums.get(node)!;
  }

  function sumOnce(node: Node, depth: number): Node {
    if ((node.op === Op.Add || node.op === Op.Subtract) && sparse.has(node) && depth < MAX_DEPTH)
      return graph.like(
        node,
        node.args.map((arg) => sum(arg, depth + 1)),
      );
    const found = factor(node, 0);
    if (!found || !isSummed(found)) return total(graph, node, over);
    const flips = !over.includes(found.axes[1]);
    const matrix = flips ? found.matrix.transposed : found.matrix;
    const [row, column] = flips ? found.axes.toReversed() : found.axes;
    const summed = isWithin([row], found.rest.axes)
      ? sumEntries(graph, matrix, row, column, found.rest)
      : product(graph, matrix, row, column, found.rest);
    return total(graph, summed, without(over, [column]));
  }
  return sum(root, 0);
}

/** For a term that reads both the row and the column, and so has a value for each entry. */
function sumEntries(graph: Graph, matrix: Compressed, row: Axis, column: Axis, term: Node): Node {
  const size = matrix.columns.length;
  if (!size) return graph.constant(0);
  if (!entryAxes.has(matrix))
    entryAxes.set(matrix, [{ name: "entry", size, id: 2 ** 20 + graph.size }, matrix.rows()]);
  const [entry, rows] = entryAxes.get(matrix)!;
  const subscripts = new Map([
    [row, listed(graph, [entry], rows)],
    [column, listed(graph, [entry], matrix.columns)],
  ]);
  return product(graph, matrix.byEntry, row, entry, readAt(graph, term, subscripts));
}
