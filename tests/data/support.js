import { readSeries } from "gridstep/data";
import { expect } from "vitest";

/** Unix seconds by the host's own parser. A date without an offset is in UTC. */
export const unix = (date) => Date.parse(/Z|[-+]\d\d:\d\d$/.test(date) ? date : `${date}Z`) / 1000;

/** A log's series as `{ name: [times, values] }`, and its warnings' codes and words. */
export function read(file, options) {
  const { series, warnings } = readSeries(file, options);
  return {
    series: Object.fromEntries(
      Object.entries(series).map(([name, { t, values }]) => [name, [[...t], [...values]]]),
    ),
    warnings,
    codes: warnings.map(({ code }) => code),
    said: warnings.map(({ message }) => message).join("\n"),
  };
}

export const lines = (...rows) => `${rows.join("\n")}\n`;

/** A log's series must be fit for a model's inputs. */
export function expectSound({ series }) {
  for (const { t, values } of Object.values(series)) {
    expect(t.length > 0 && t.length === values.length).toBe(true);
    expect([...t, ...values].every(Number.isFinite)).toBe(true);
    expect(t.every((time, i) => !i || time > t[i - 1])).toBe(true);
  }
}
