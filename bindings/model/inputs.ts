import { ArgumentError, ShapeError } from "../runtime/errors.js";
import { checkChoice, checkOptions, isRecord, reject } from "../runtime/validate.js";
import { forNamed, type NameIndex } from "./names.js";
import { checkNumbers, type Numbers } from "./numbers.js";

/** A measured series. Outside its times it holds its end value. */
export interface Input {
  /** Increasing times. */
  t: Numbers;
  values: Numbers;
  /** Default: "hold". */
  interpolate?: "hold" | "linear";
}

/** A checked input, in arrays of our own. */
export interface Series {
  readonly t: Float64Array;
  readonly values: Float64Array;
  readonly interpolate: "hold" | "linear";
}

export function checkSeries(what: string, input: unknown, fallback = "hold"): Series {
  if (!isRecord(input)) reject(what, "an object with t and values", input);
  checkOptions(what, input, ["t", "values", "interpolate"]);
  const [t, values] = ["t", "values"].map((key) => {
    const list = Float64Array.from(checkNumbers(`${what}.${key}`, input[key]));
    const gap = list.findIndex((value) => !Number.isFinite(value));
    if (gap >= 0) reject(`${what}.${key}[${gap}]`, "a finite number", list[gap]);
    return list;
  });
  if (t.length !== values.length || !t.length) {
    throw new ShapeError(
      `${what}: ${t.length} times and ${values.length} values; it needs as many of each, and at least one`,
    );
  }
  for (let i = 1; i < t.length; i++) {
    if (t[i] > t[i - 1]) continue;
    throw new ArgumentError(
      `${what}.t[${i}] is ${t[i]}, which is not after t[${i - 1}] = ${t[i - 1]}; times must increase`,
    );
  }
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
