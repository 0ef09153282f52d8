import { ArgumentError } from "../runtime/errors.js";
import { views } from "../runtime/memory.js";
import { reject } from "../runtime/validate.js";

/** Numbers in a plain array, a typed array or a gridstep array. */
export type Numbers = ArrayLike<number> | { toTypedArray(): ArrayLike<number | bigint> };

/** `reject`, for a value that should be a number and may be meant as a time. */
export function rejectNumber(what: string, expected: string, value: unknown): never {
  if (!(value instanceof Date)) reject(what, expected, value);
  throw new ArgumentError(
    `${what} must be ${expected}, not a Date; for Unix seconds, write date.getTime() / 1000`,
  );
}

/** The elements of a plain, typed or gridstep array, or undefined for anything else. */
export function listOf(value: unknown): ArrayLike<unknown> | undefined {
  if (Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value))
    return value as ArrayLike<unknown>;
  // By shape rather than by class, so that solving does not bundle the arrays.
  const array = value as {
    dtype?: string;
    toTypedArray?(): ArrayLike<unknown>;
  } & Iterable<unknown>;
  if (typeof array?.toTypedArray !== "function") return undefined;
  return array.dtype === "float16" ? [...array] : array.toTypedArray();
}

/** Checks a list of numbers. It copies 64-bit integers, and views that growth would detach. */
export function checkNumbers(
  what: string,
  value: unknown,
  expected = "a list of numbers",
): ArrayLike<number> {
  const list = listOf(value) ?? rejectNumber(what, expected, value);
  if (ArrayBuffer.isView(list) && (typeof list[0] === "bigint" || list.buffer === views().buffer))
    return Float64Array.from(list as ArrayLike<unknown>, Number);
  for (let i = 0; Array.isArray(list) && i < list.length; i++) {
    if (typeof list[i] !== "number") rejectNumber(`${what}[${i}]`, "a number", list[i]);
  }
  return list as ArrayLike<number>;
}

export function checkFinite(what: string, value: unknown): number {
  return Number.isFinite(value) ? (value as number) : rejectNumber(what, "a finite number", value);
}
