import { ArgumentError } from "../runtime/errors.js";
import { reject } from "../runtime/validate.js";
import { checkNumbers } from "../model/numbers.js";

export type Span = readonly [number, number];

export function checkSpan(where: string, span: unknown): Span {
  const expected = "two finite times, [start, end]";
  const list = checkNumbers(`${where}: span`, span, expected);
  if (list.length !== 2 || !Number.isFinite(list[1] - list[0]))
    reject(`${where}: span`, expected, Array.from(list));
  return [list[0], list[1]];
}

export const directionOf = ([start, end]: Span): number => (end < start ? -1 : 1);

/** Sample times whose number is known before they are made. */
export interface Times {
  readonly count: number;
  make(): Float64Array;
}

/** Times `spacing` apart from the start, and the end. `asSteps` rounds them as fixed steps are. */
export function spacedTimes(span: Span, spacing: number, asSteps = false): Times {
  const [start, end] = span;
  const length = Math.abs(end - start);
  // A last time that only rounding sets apart from the end is the end.
  const slack = Math.min(2 * Number.EPSILON * (Math.abs(end) + length), spacing / 64);
  const count = length ? Math.max(1, Math.ceil((length - slack) / spacing)) + 1 : 1;
  return {
    count,
    make() {
      const times = new Float64Array(count);
      const step = directionOf(span) * spacing;
      // 3 / 10 is 0.3, where 3 · 0.1 is not.
      const rate = !asSteps && Number.isInteger(1 / step) && 1 / step;
      for (let i = 0; i < count - 1; i++) times[i] = start + (rate ? i / rate : i * step);
      times[count - 1] = end;
      return times;
    },
  };
}

/** The times of a `saveAt` that is a spacing or a list. */
export function checkTimes(where: string, span: Span, saveAt: unknown): Times {
  const what = `${where}: saveAt`;
  const expected = '"steps", "end", a positive spacing or a list of times';
  if (typeof saveAt === "number" && saveAt > 0 && saveAt < Infinity)
    return spacedTimes(span, saveAt);
  const list = checkNumbers(what, saveAt, expected);
  const [start, end] = span;
  const direction = directionOf(span);
  const slack = 4 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end));
  for (let i = 0; i < list.length; i++) {
    const t = list[i];
    if (!((t - start) * direction >= -slack && (end - t) * direction >= -slack)) {
      throw new ArgumentError(`${what}[${i}] is ${t}, outside the span [${start}, ${end}]`);
    }
    if (i && (t - list[i - 1]) * direction < 0) {
      throw new ArgumentError(
        `${what}[${i}] is ${t}, which the solve reaches before saveAt[${i - 1}] = ${list[i - 1]}`,
      );
    }
  }
  const [low, high] = direction > 0 ? span : [end, start];
  return {
    count: list.length,
    make: () => Float64Array.from(list).map((t) => Math.min(Math.max(t, low), high)),
  };
}

/** How many of the times are at the start, where the host knows the states. */
export function countAtStart(times: Float64Array, start: number): number {
  let count = 0;
  while (times[count] === start) count++;
  return count;
}
