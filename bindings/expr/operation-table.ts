// Finds a node by its operation and operands. A Map would need a string or a boxed number for a key,
// and making those is most of the time that a large graph takes.

import { Op } from "../generated/abi.js";

interface Entry {
  readonly op: number;
  readonly args: readonly Entry[];
  readonly id: number;
}

const commutes = (op: number): boolean => op === Op.Add || op === Op.Multiply;

/** Ids are spread by the golden ratio, as in Knuth's multiplicative hashing. */
function hashOf(op: number, args: readonly Entry[]): number {
  let hash = 0;
  for (let k = 0; k < args.length; k++) {
    const spread = Math.imul(args[k].id + 1, 0x9e3779b1);
    hash = (Math.imul(hash, commutes(op) ? 1 : 31) + (spread ^ (spread >>> 15))) | 0;
  }
  return Math.imul(hash + op, 0x9e3779b1);
}

/** Open addressing, at most half full. */
export class OperationTable<Node extends Entry> {
  private slots: (Node | undefined)[] = Array(16).fill(undefined);
  private count = 0;

  private firstSlot(op: number, args: readonly Entry[]): number {
    return hashOf(op, args) >>> (Math.clz32(this.slots.length) + 1);
  }

  find(op: Op, args: readonly Node[]): Node | undefined {
    const { slots } = this;
    for (let at = this.firstSlot(op, args); ; at = (at + 1) & (slots.length - 1)) {
      const node = slots[at];
      if (!node) return undefined;
      if (node.op !== op) continue;
      let same = 0;
      while (same < args.length && node.args[same] === args[same]) same++;
      if (same === args.length) return node;
      if (commutes(op) && node.args[0] === args[1] && node.args[1] === args[0]) return node;
    }
  }

  add(node: Node): Node {
    if (2 * this.count >= this.slots.length) this.keepBelow(Infinity, 4 * this.slots.length);
    const { slots } = this;
    let at = this.firstSlot(node.op, node.args);
    while (slots[at]) at = (at + 1) & (slots.length - 1);
    this.count++;
    return (slots[at] = node);
  }

  /** Forgets the nodes from this id on. */
  keepBelow(id: number, length = this.slots.length): void {
    const { slots } = this;
    this.slots = Array(length).fill(undefined);
    this.count = 0;
    for (const node of slots) if (node && node.id < id) this.add(node);
  }
}
