// Arrays as nested JavaScript arrays and as text.

import { Dtype } from "../generated/abi.js";
import { MemoryError } from "../runtime/errors.js";
import { checkRoom } from "../runtime/memory.js";
import { show } from "../runtime/validate.js";
import { readElement, type Scalar } from "./dtype.js";
import { MAX_RANK } from "./layout.js";
import type { Strided } from "./strided.js";
import { checkAttached } from "./typed.js";
import type { Shape } from "./types.js";

/** Text shows no more elements than this. */
const MAX_SHOWN = 1000;
const EDGE_ITEMS = 3;

/** Well short of the length at which engines abort on a growing list. */
const MAX_LISTED = 2 ** 26;

/** Refuses JavaScript lists of this shape if they would endanger the host. */
export function checkListable(shape: Shape, where: string): void {
  const count = shape.reduce((size, n) => size * (n || 1), 1);
  checkRoom(8 * count, where);
  if (count > MAX_LISTED)
    throw new MemoryError(`${where}: lists may hold ${MAX_LISTED} values, not ${count}`);
}

/** The leaves of nested iterables. They may never end, so it stops once it has more than `limit`. */
export function leavesOf(
  source: unknown,
  limit: number,
  where: string,
  leaves: unknown[] = [],
  depth = 0,
): unknown[] {
  if (typeof source === "object" && source && Symbol.iterator in source && depth <= MAX_RANK) {
    if (ArrayBuffer.isView(source)) checkAttached(source.buffer);
    for (const item of source as Iterable<unknown>) {
      if (leavesOf(item, limit, where, leaves, depth + 1).length > limit) break;
    }
  } else if (leaves.push(source) % 4096 === 0) checkListable([leaves.length], where);
  return leaves;
}

export function toNested(a: Strided, where: string, present?: (value: Scalar) => unknown): unknown {
  const {
    type,
    layout: { shape, strides },
  } = a;
  const build = (axis: number, pointer: number): unknown => {
    if (axis === shape.length) {
      const value = readElement(type, pointer);
      return present ? present(value) : value;
    }
    const items = [];
    for (let i = 0; i < shape[axis]; i++)
      items.push(build(axis + 1, pointer + i * strides[axis] * type.size));
    return items;
  };
  checkListable(shape, where);
  return build(0, a.pointer(where));
}

/** JSON has no bigint, NaN or infinity, so those become text. */
export const toJsonValue = (value: Scalar): unknown =>
  typeof value === "boolean" || Number.isFinite(value) ? value : `${value}`;

export function toText(a: Strided): string {
  const {
    type,
    layout: { shape, strides, size },
  } = a;
  const head = `NDArray ${type.name} ${show(shape)}`;
  if (!a.storage.pointer) return `${head} (disposed)`;
  let left = MAX_SHOWN;
  const build = (axis: number, pointer: number): string => {
    if (axis === shape.length) {
      left--;
      const value = readElement(type, pointer);
      // The fewest digits that read back as the same float32.
      for (let digits = 1; type.code === Dtype.Float32 && digits < 10; digits++) {
        const short = +(value as number).toPrecision(digits);
        if (Math.fround(short) === value) return `${short}`;
      }
      return `${value}`;
    }
    const items = [];
    for (let i = 0; i < shape[axis]; i++) {
      if (!left || (size > MAX_SHOWN && i === EDGE_ITEMS && shape[axis] > 2 * EDGE_ITEMS)) {
        items.push("…");
        if (!left) break;
        i = shape[axis] - EDGE_ITEMS;
      }
      items.push(build(axis + 1, pointer + i * strides[axis] * type.size));
    }
    return `[${items.join(axis < shape.length - 1 ? `,\n${" ".repeat(axis + 1)}` : ", ")}]`;
  };
  return head + (shape.length > 1 ? "\n" : " ") + (size ? build(0, a.pointer("toString")) : "[]");
}
