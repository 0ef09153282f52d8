import type { Ensemble, Solution } from "../solve/types.js";
import { chart, type Line } from "./chart.js";

const MOST_STATES = 8;
/** Of a sweep with samples, this many members are drawn, evenly spread. */
const MOST_MEMBERS = 24;

const firstStates = <T>(record: Record<string, T>): [string, T][] =>
  Object.entries(record).slice(0, MOST_STATES);

/** One panel per state, against time. */
export function plotSolution(
  title: string,
  { t, series }: Solution<Record<string, Float64Array>, unknown>,
): string {
  return chart(
    title,
    "t",
    firstStates(series).map(([label, y]) => ({ label, lines: [{ x: t, y }] })),
  );
}

/** Final states against the swept value or, where there are samples, members against time. */
export function plotSweep(
  title: string,
  { t, series, final, members }: Ensemble,
  swept: Map<string, Float64Array>,
): string {
  const [[name, x]] = swept;
  if (t.length === 1) {
    return chart(
      `${title}: final states`,
      name,
      firstStates(final).map(([label, y]) => ({ label, lines: [{ x, y, dots: true }] })),
    );
  }
  const count = Math.min(members, MOST_MEMBERS);
  const linesOf = (values: Float64Array): Line[] =>
    Array.from({ length: count }, (_, i) => {
      const member = Math.round((i * (members - 1)) / (count - 1 || 1));
      return { x: t, y: values.subarray(member * t.length, (member + 1) * t.length) };
    });
  const heading = `${title}: ${name} from ${x[0]} (blue) to ${x.at(-1)} (red)`;
  return chart(
    heading,
    "t",
    firstStates(series).map(([label, values]) => ({ label, lines: linesOf(values) })),
  );
}
