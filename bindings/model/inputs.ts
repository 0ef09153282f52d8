import { ArgumentError, ShapeError } from "../runtime/errors.js";
import { checkChoice, checkOptions, isRecord, reject } from "../runtime/validate.js";
import { forNamed, type NameIndex } from "./names.js";
import { checkNumbers, type Numbers } from "./numbers.js";

/** A measured series. Outside its times it holds its end value. */
export interface Input<Word extends string = never> {
  /** Increasing times. */
  t: Numbers;
  values: Numbers;
  /** Default: "hold". */
  interpolate?: "hold" | "linear" | Word;
}

/** A checked input, in arrays of our own. */
export interface Series {
  readonly t: Float64Array;
  readonly values: Float64Array;
  readonly interpolate: "hold" | "linear";
  /** Of a table's points: its values have a sharp peak or dip along them. */
  readonly isPeaked?: boolean;
}

/** A copy of a list of finite numbers. */
export function checkFiniteList(what: string, value: unknown): Float64Array {
  const list = Float64Array.from(checkNumbers(what, value));
  const gap = list.findIndex((number) => !Number.isFinite(number));
  if (gap >= 0) reject(`${what}[${gap}]`, "a finite number", list[gap]);
  return list;
}

export function checkIncreasing(
  what: string,
  key: string,
  list: Float64Array,
  noun: string,
): Float64Array {
  for (let i = 1; i < list.length; i++) {
    if (list[i] > list[i - 1]) continue;
    throw new ArgumentError(
      `${what}.${key}[${i}] is ${list[i]}, which is not after ${key}[${i - 1}] = ${list[i - 1]}; ${noun} must increase`,
    );
  }
  return list;
}

export function checkSeries(what: string, input: unknown, fallback = "hold"): Series {
  if (!isRecord(input)) reject(what, "an object with t and values", input);
  checkOptions(what, input, ["t", "values", "interpolate"]);
  const [t, values] = ["t", "values"].map((key) => checkFiniteList(`${what}.${key}`, input[key]));
  if (t.length !== values.length || !t.length) {
    throw new ShapeError(
      `${what}: ${t.length} times and ${values.length} values; it needs as many of each, and at least one`,
    );
  }
  checkIncreasing(what, "t", t, "times");
  const interpolate = checkChoice(`${what}.interpolate`, input.interpolate ?? fallback, [
    "hold",
    "linear",
  ]);
  return { t, values, interpolate };
}

/** `current`, with the inputs that a call replaces. */
export function replaceInputs(
  where: string,
  names: NameIndex | undefined,
  current: readonly Series[],
  given: unknown,
): readonly Series[] {
  if (given === undefined) return current;
  const inputs = [...current];
  forNamed(`${where}: inputs`, given, names ?? new Map(), (i, input, name) => {
    inputs[i] = checkSeries(`${where}: inputs.${name}`, input, current[i].interpolate);
  });
  return inputs;
}
