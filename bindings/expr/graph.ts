import { Op } from "../generated/abi.js";
import { mathsPart } from "../generated/parts.js";
import { ArgumentError } from "../runtime/errors.js";
import { limitInMemory, WORKER_BYTES } from "../runtime/settings.js";
import { keyOf, NO_AXES, unionOf, type Axes, type Axis } from "./axes.js";
import type { Compressed } from "./compressed.js";
import { OperationTable } from "./operation-table.js";

export const enum Leaf {
  Constant = -1,
  Load = -2,
  /** The value of its one axis. */
  Index = -3,
  /** A constant with a value for each element. */
  Listed = -4,
}

/** The nodes that move the elements of a shaped term; see structure.ts. */
export const enum Shaping {
  At = 100,
  Sum,
  Product,
  Scatter,
}

/** For some axes of a term, the whole numbers that take their place. They read no Load. */
export type Subscripts = ReadonlyMap<Axis, Node>;

/** What a node of each Shaping has besides its operand. */
export interface Structure {
  /** The same node over another operand. */
  again(term: Node): Node;
  /** At and Scatter. One out of range stands for the nearest end. */
  readonly subscripts?: Subscripts;
  /** The axes of the operand that the result lacks. */
  readonly over?: Axes;
  /** Sum: the least element, in place of the sum. */
  readonly least?: boolean;
  /** Product: its columns are `over`, and its rows `along`. */
  readonly matrix?: Compressed;
  readonly along?: Axis;
}

/** A row of lanes: a byte offset into one of the caller's banks, which count from 1. */
export interface Place {
  readonly bank: number;
  readonly offset: number;
}

/**
 * A value in a graph. `bank` and `offset` are a load's, and `value` is a constant's; of a shaped
 * load, it is the distance between elements.
 */
export interface Node extends Place {
  readonly op: Op | Leaf | Shaping;
  readonly args: readonly Node[];
  readonly value: number;
  /** float32, else float64. */
  readonly narrow: boolean;
  /** Counts from 0 within its graph. Arrays by id are much quicker than Maps by node. */
  readonly id: number;
  /** The indices that it ranges over. */
  readonly axes: Axes;
  /** No Load is below it. */
  readonly isConstant: boolean;
  readonly structure?: Structure;
  /** Of a Leaf.Listed. */
  readonly data?: Float64Array | Int32Array | Compressed;
  /** The same value in float32, if that is to be had without rounding it again. */
  rounded?: Node;
}

/** 1 MB of text has at most this many; derivatives could otherwise grow without bound. */
const MAX_NODES = 2 ** 20;
/** What a node takes of JavaScript's memory, with the programs that are made of it. */
const NODE_BYTES = 768;

function checkCount(nodes: number): void {
  if (nodes < WORKER_BYTES / NODE_BYTES) return;
  const [most, cause] = limitInMemory(MAX_NODES, NODE_BYTES);
  if (nodes >= most) throw new ArgumentError(`the equations need over ${most} operations${cause}`);
}

/**
 * Builds expressions, sharing equal subexpressions and folding constants.
 * An operation is float32 if any operand is. So what depends on float64 values alone, such as
 * time, stays in float64 and is rounded once, where it meets the rest.
 */
export class Graph {
  size = 0;
  private readonly operations = new OperationTable<Node>();
  /** All other nodes. A constant in float64 is its own key. */
  private readonly keyed = new Map<string | number, Node>();

  /** `isLowered`: its loads have their final types. */
  constructor(readonly isLowered = false) {}

  constant(value: number, narrow = false): Node {
    const key = Object.is(value, -0) ? "-0" : value;
    return this.intern(narrow ? `c${key}` : key, Leaf.Constant, [], narrow, value);
  }

  load({ bank, offset }: Place, narrow = false, axes = NO_AXES, pitch = 1): Node {
    const key = `l${+narrow}${bank},${offset}${axes.length ? `,${pitch},${keyOf(axes)}` : ""}`;
    return this.intern(key, Leaf.Load, [], narrow, pitch, bank, offset, axes);
  }

  /** A node just as it is given, under a key that the caller chooses. */
  shaped(
    key: string,
    op: Node["op"],
    args: Node[],
    axes: Axes,
    more?: Pick<Node, "structure" | "data">,
  ): Node {
    return (
      this.keyed.get(key) ?? Object.assign(this.intern(key, op, args, false, 0, 0, 0, axes), more)
    );
  }

  /** What `node` does, on other operands. */
  like(node: Node, args: readonly Node[]): Node {
    if (node.structure) return node.structure.again(args[0]);
    if (node.op === Op.Widen) return this.widen(args[0], true);
    if (node.op === Op.Narrow) return this.narrow(args[0]);
    return this.apply(node.op as Op, ...args);
  }

  /** `node` in float32. */
  narrow(node: Node): Node {
    if (node.narrow) return node;
    if (node.op === Leaf.Constant) return this.constant(Math.fround(node.value), true);
    return node.rounded ?? this.operation(Op.Narrow, [node], true);
  }

  /** `node` in float64. Even if it is that already, `always` makes a node for a later `substitute`. */
  widen(node: Node, always = false): Node {
    if (node.op === Leaf.Constant) return this.constant(node.value);
    return node.narrow || always ? this.operation(Op.Widen, [node], false) : node;
  }

  /** Forgets the nodes made since it had `size`. Nothing may refer to them any more. */
  truncate(size: number): void {
    for (const [key, { id }] of this.keyed) if (id >= size) this.keyed.delete(key);
    this.operations.keepBelow((this.size = size));
  }

  apply(op: Op, ...operands: Node[]): Node {
    const { 0: a, 1: b, 2: c } = operands;
    const narrow = operands.some(isNarrow);
    if (!narrow && operands.every(isNumber)) {
      return this.constant(mathsPart().fold(op, a.value, b?.value ?? 0, c?.value ?? 0));
    }
    if (op === Op.Select && b === c && b.narrow === narrow) return b;
    if (op === Op.Multiply && isOne(a)) return b;
    if ((op === Op.Multiply || op === Op.Divide) && isOne(b)) return a;
    const power = op === Op.Pow && b.op === Leaf.Constant && !b.narrow && this.power(a, b.value);
    if (power) return power;
    const args = narrow ? operands.map((operand) => this.narrow(operand)) : operands;
    return this.operation(op, args, narrow);
  }

  private operation(op: Op, args: Node[], narrow: boolean): Node {
    const { operations } = this;
    return operations.find(op, args) ?? operations.add(this.create(op, args, narrow));
  }

  /** The powers whose products stay within pow's 4 ulp. */
  private power(x: Node, exponent: number): Node | undefined {
    const times = (a: Node, b: Node): Node => this.apply(Op.Multiply, a, b);
    const to = (smaller: number): Node => this.power(x, smaller)!;
    switch (exponent) {
      case 1:
        return x;
      case 0.5:
        return this.apply(Op.Sqrt, x);
      case -1:
        return this.apply(Op.Divide, this.constant(1), x);
      case -2:
      case 2:
      case 4:
        return times(to(exponent / 2), to(exponent / 2));
      case 1.5:
      case 3:
      case 5:
        return times(to(exponent - 1), x);
    }
  }

  private intern(key: string | number, ...parts: Parameters<Graph["create"]>): Node {
    let node = this.keyed.get(key);
    if (!node) this.keyed.set(key, (node = this.create(...parts)));
    return node;
  }

  private create(
    op: Node["op"],
    args: Node[],
    narrow: boolean,
    value = 0,
    bank = 0,
    offset = 0,
    axes?: Axes,
  ): Node {
    const id = this.size;
    checkCount(id);
    axes ??= args.some(isShaped) ? unionOf(...args.map((arg) => arg.axes)) : NO_AXES;
    const isConstant = op !== Leaf.Load && args.every((arg) => arg.isConstant);
    this.size++;
    return { op, args, value, narrow, id, bank, offset, axes, isConstant, rounded: undefined };
  }
}

export const isShaped = (node: Node): boolean => node.axes.length > 0;

const isNarrow = (node: Node): boolean => node.narrow;
const isNumber = (node: Node): boolean => node.op === Leaf.Constant;
const isOne = (node: Node): boolean =>
  node.op === Leaf.Constant && node.value === 1 && !node.narrow;

/**
 * For each walk under way, where each node stands in its order, by id. An entry counts only if the
 * order agrees, so no walk has to clear or allocate as much as its graph.
 */
const placesByDepth: Int32Array[] = [];
let depth = 0;

/** Calls `visit` on each node as it joins the order. It does not recurse: sums run deep. */
function traverse(
  roots: Iterable<Node>,
  isLeaf: ((node: Node) => unknown) | undefined,
  visit?: (node: Node, places: Int32Array) => void,
): Node[] {
  const order: Node[] = [];
  const stack: Node[] = [];
  let places = (placesByDepth[depth++] ??= new Int32Array(256));
  const isPending = (node: Node): boolean => {
    const place = node.id < places.length ? places[node.id] : order.length;
    return place >= order.length || order[place] !== node;
  };
  try {
    for (const root of roots) {
      for (let node = isPending(root) ? root : undefined, isNew = true; node;) {
        const pending: Node | undefined =
          isNew && isLeaf?.(node) ? undefined : node.args.find(isPending);
        if ((isNew = !!pending)) stack.push(node);
        else {
          if (node.id >= places.length) {
            const larger = new Int32Array(2 * node.id);
            larger.set(places);
            places = placesByDepth[depth - 1] = larger;
          }
          places[node.id] = order.push(node) - 1;
          visit?.(node, places);
        }
        node = pending ?? stack.pop();
      }
    }
  } finally {
    depth--;
  }
  return order;
}

/** Every node under the roots, once, after its operands. */
export const walk = (roots: Iterable<Node>, isLeaf?: (node: Node) => unknown): Node[] =>
  traverse(roots, isLeaf);

function rebuild(graph: Graph, node: Node, args: Node[]): Node {
  if (node.op === Leaf.Constant) return graph.constant(node.value);
  if (node.op === Leaf.Load) return graph.load(node, false, node.axes, node.value);
  if (node.op < 0) return node;
  // Only a lowered graph has float32, and it knows which operands are.
  return node.op === Op.Widen && graph.isLowered ? graph.widen(args[0]) : graph.like(node, args);
}

/**
 * Rebuilds expressions in `graph`, with each node that `replace` answers for swapped out. `known` has
 * what earlier calls with the same `replace` have built, and gains what this one does.
 */
export function substitute(
  graph: Graph,
  roots: readonly Node[],
  replace: (node: Node) => Node | undefined,
  known?: Map<Node, Node>,
): Node[] {
  const built: Node[] = [];
  let replacement: Node | undefined;
  let placeOf!: Int32Array;
  const builtFrom = (node: Node): Node => built[placeOf[node.id]];
  traverse(
    roots,
    (node) => (replacement = known?.get(node) ?? replace(node)),
    (node, places) => {
      placeOf = places;
      const result = replacement ?? rebuild(graph, node, node.args.map(builtFrom));
      replacement = undefined;
      built.push(result);
      known?.set(node, result);
    },
  );
  return roots.map(builtFrom);
}
