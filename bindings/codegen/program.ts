import { Leaf, walk, type Node, type Place } from "../expr/graph.js";

/** Writes a value, in its own precision, to a place. */
export type Store = readonly [Place, Node];

/**
 * What all three back ends take. A store may overwrite what the program loads only if it is the
 * sole store, or if the program `repeats`.
 */
export interface Program {
  readonly stores: readonly Store[];
  /** Loop as often as the caller says, each pass loading what the last stored. Not for tapes. */
  readonly repeats?: boolean;
  /** Loads that hold one value in all lanes. What depends on them alone is computed once. */
  readonly uniform?: readonly Node[];
  /** A bank whose rows are one vector long, and serve every lane. Not for tapes. */
  readonly fixedBank?: number;
  /** Loads that compiled code gathers itself. A tape reads them at their own places. */
  readonly gathers?: ReadonlyMap<Node, Gather>;
}

/** Lane k is at this place plus the k-th 32-bit offset in the bank `table`. */
export interface Gather extends Place {
  readonly table: number;
}

/** A program in execution order. */
export interface Schedule {
  /** What a repeating program computes once, ahead of its loop. */
  readonly before: Node[];
  readonly body: Node[];
  /** Pairs of a load and the value that replaces it for the next pass. */
  readonly carried: [Node, Node][];
  /** Where each value goes. */
  readonly places: Map<Node, Place[]>;
  /** The values that are the same in every vector, constants among them. */
  readonly shared: Set<Node>;
  /** Whether any value is float32. */
  readonly narrow: boolean;
}

export function schedule({ stores, repeats, uniform }: Program): Schedule {
  const order = walk(stores.map(([, value]) => value));
  const places = new Map<Node, Place[]>();
  for (const [place, value] of stores) {
    if (!places.get(value)?.push(place)) places.set(value, [place]);
  }
  const narrow = order.some((node) => node.narrow);
  const shared = new Set(uniform);
  for (const node of order)
    if (node.op !== Leaf.Load && node.args.every((arg) => shared.has(arg))) shared.add(node);
  if (!repeats) return { before: [], body: order, carried: [], places, shared, narrow };

  const carried: [Node, Node][] = [];
  const varying = new Set<Node>();
  for (const node of order) {
    const store =
      node.op === Leaf.Load &&
      stores.find(([{ bank, offset }]) => bank === node.bank && offset === node.offset);
    if (store) carried.push([node, store[1]]);
    if (store || node.args.some((arg) => varying.has(arg))) varying.add(node);
  }
  const inLoop = (node: Node): boolean => varying.has(node) && node.op !== Leaf.Load;
  const before = order.filter((node) => !inLoop(node));
  return { before, body: order.filter(inLoop), carried, places, shared, narrow };
}

/** The length of a list by id that has room for these nodes and all below them. */
export const idsIn = (nodes: readonly Node[]): number =>
  nodes.reduce((most, { id }) => Math.max(most, id + 1), 0);

/**
 * Numbers the values of `order`, by id, so that no two that are live together share a number.
 * Values that `order` lacks need no register; pinned ones keep theirs to the end.
 */
export function assignRegisters(
  order: readonly Node[],
  operandsOf: (node: Node) => readonly Node[],
  isPinned?: (node: Node) => boolean,
): { registers: Int32Array; count: number } {
  const lastUser = new Int32Array(idsIn(order));
  for (const node of order) {
    lastUser[node.id] = node.id;
    for (const value of operandsOf(node)) lastUser[value.id] = node.id;
  }
  const registers = new Int32Array(lastUser.length).fill(-1);
  const free: number[] = [];
  let count = 0;
  let node: Node;
  function retire(value: Node): void {
    const { id } = value;
    if (lastUser[id] !== node.id || registers[id] < 0 || isPinned?.(value)) return;
    lastUser[id] = -1;
    free.push(registers[id]);
  }
  for (node of order) {
    // Not an operand's number: several vectors of the result may each read one shared operand.
    registers[node.id] = free.pop() ?? count++;
    operandsOf(node).forEach(retire);
    retire(node);
  }
  return { registers, count };
}
