// Prints results in pieces, since they may be longer than a string can be.

import { once } from "node:events";
import type { Ensemble, Solution } from "../solve/types.js";

const PIECE_LENGTH = 1 << 16;

/** The header holds a model's names, which have no character that CSV or a spreadsheet reads. */
export interface Table {
  header: string[];
  rows: Iterable<number[]>;
}

async function print(parts: Iterable<string>): Promise<void> {
  let piece = "";
  for (const part of parts) {
    if ((piece += part).length < PIECE_LENGTH) continue;
    if (!process.stdout.write(piece)) await once(process.stdout, "drain");
    piece = "";
  }
  process.stdout.write(piece);
}

export function printCsv({ header, rows }: Table): Promise<void> {
  function* lines(): Iterable<string> {
    yield `${header}\n`;
    for (const row of rows) yield `${row}\n`;
  }
  return print(lines());
}

/** Typed arrays become lists, and NaN becomes null. */
export async function printJson(value: object): Promise<void> {
  await print(jsonParts(value));
  await print(["\n"]);
}

function* jsonParts(value: unknown): Iterable<string> {
  if (typeof value !== "object" || value === null) return yield JSON.stringify(value);
  const isList = Symbol.iterator in value;
  let separator = "";
  yield isList ? "[" : "{";
  for (const [key, item] of isList ? (value as unknown[]).entries() : Object.entries(value)) {
    yield isList ? separator : `${separator}${JSON.stringify(key)}:`;
    yield* jsonParts(item);
    separator = ",";
  }
  yield isList ? "]" : "}";
}

export function solutionTable({
  t,
  series,
}: Solution<Record<string, Float64Array>, unknown>): Table {
  const columns = [t, ...Object.values(series)];
  function* rows(): Iterable<number[]> {
    for (let i = 0; i < t.length; i++) yield columns.map((column) => column[i]);
  }
  return { header: ["t", ...Object.keys(series)], rows: rows() };
}

/** A row per member and sample; with `endsOnly`, one per member, at the time where it stopped. */
export function sweepTable(
  result: Ensemble,
  swept: Map<string, Float64Array>,
  endsOnly: boolean,
): Table {
  const columns = Object.values(endsOnly ? result.final : result.series);
  const samples = result.t.length;
  function* rows(): Iterable<number[]> {
    for (let member = 0; member < result.members; member++) {
      const values = [...swept.values()].map((list) => list[member]);
      for (let i = 0; i < samples; i++) {
        const t = endsOnly ? result.endTime[member] : result.t[i];
        yield [...values, t, ...columns.map((column) => column[member * samples + i])];
      }
    }
  }
  return { header: [...swept.keys(), "t", ...Object.keys(result.final)], rows: rows() };
}
