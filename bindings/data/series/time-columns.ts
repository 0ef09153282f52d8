// Which columns hold the time.

import { show } from "../../runtime/validate.js";
import { DateReader } from "./dates.js";
import { assumed, placeOf, refuse } from "./report.js";
import { countOf, Kind } from "./sample.js";
import { bestOf, type Table } from "./table.js";
import type { LogWarning } from "./types.js";
import { isUnixName, partColumns, timeRank } from "./vocabulary.js";

export interface TimeColumns {
  readonly columns: number[];
  readonly kind: Kind;
  /** Nothing but its place says that this is the time. */
  readonly isGuess?: boolean;
}

export function findTime(
  { headers, kinds, rows, headerLine }: Table,
  names: readonly string[],
  given: number[] | undefined,
  warnings: LogWarning[],
): TimeColumns {
  const dates = new DateReader();
  const stampsOf = (columns: number[]): string[] =>
    rows.map(({ cells }) => columns.map((column) => cells[column] ?? "").join(" "));
  const most = (columns: number[], test: (stamp: string) => unknown): boolean =>
    2 * countOf(stampsOf(columns), test) > rows.length;
  const matches = (column: number, pattern: RegExp): boolean =>
    most([column], (cell) => pattern.test(cell));
  const hasClock = (stamp: string): boolean => dates.read(stamp) && dates.format!.hasClock;
  const hasOffset = (stamp: string): unknown => dates.read(stamp) && dates.format!.offsetSign;
  const varies = (columns: number[]): boolean => new Set(stampsOf(columns)).size > 1;
  const all = [...kinds.keys()];
  const ofKind = (kind: Kind): number[] => all.filter((column) => kinds[column] === kind);
  const numeric = ofKind(Kind.Number);
  /** As 20240131 or 202401311200. As Unix seconds, these would lie after 2030. */
  const isPacked = (column: number): boolean =>
    stampsOf([column]).every((stamp) => /^(19|20)\d{6,12}$/.test(stamp) && dates.read(stamp));
  const isUnix = (column: number): boolean => matches(column, /^1\d{9}(\d{3}){0,3}([.,]\d+)?$/);

  /** A date's column with those of its clock, and of AM or PM and the zone if they stand apart. */
  function complete(date: number): number[] {
    let columns = [date];
    if (!most(columns, hasClock)) {
      const colonless = isPacked(date) ? /^\d{4}(\d\d)?$/ : /^\d\d?\.\d\d\.\d\d$/;
      const clocks = all.filter(
        (column) =>
          kinds[column] === Kind.Clock ||
          (timeRank(headers[column]) > 2 && matches(column, colonless)),
      );
      const clock = bestOf(
        clocks,
        (column) => timeRank(headers[column]) + Number(column === date + 1) * 4,
      );
      const longer = [date, ...(clock === undefined ? partColumns(headers, 3) : [clock])];
      if (most(longer, hasClock)) columns = longer;
    }
    for (let next = columns.at(-1)! + 1; ; next++) {
      const isZone = matches(next, /^([A-Z]{1,4}|[-+]\d\d:\d\d)$/);
      const test = matches(next, /^[ap]m$/i) ? hasClock : isZone && hasOffset;
      if (!test || !most([...columns, next], test)) return columns;
      columns.push(next);
    }
  }

  function describe(columns: number[], isGuess?: boolean): TimeColumns {
    const [first] = columns;
    if (columns.some((column) => column >= names.length))
      refuse(
        `the time ${placeOf(stampsOf(columns)[0], rows[0].line)} reaches past the table's ${names.length} columns; check the file's separators and line ends`,
      );
    // Tables side by side, each with times of its own.
    const twin = headers.findIndex(
      (header, other) =>
        header &&
        header === headers[first] &&
        !columns.includes(other) &&
        rows.some(({ cells }) => cells[other] !== cells[first]),
    );
    if (twin >= 0 && !given)
      refuse(
        `columns ${first} and ${twin} are both ${show(headers[first])}, and differ; set the option time to one`,
      );
    if (columns.length === 1 && kinds[first] === Kind.Number && !isPacked(first))
      return { columns, kind: Kind.Number, isGuess };
    const stamps = stampsOf(columns);
    if (!stamps.some((stamp) => dates.read(stamp)))
      refuse(
        `${placeOf(stamps[0], rows[0].line)} is no time that can be read; set the option time to another column`,
      );
    return { columns, kind: dates.format!.hasDate ? Kind.Date : Kind.Clock };
  }

  if (given)
    return describe(
      given.length === 1 && kinds[given[0]] === Kind.Date ? complete(given[0]) : given,
    );
  if (headers.includes("_time")) return describe([headers.indexOf("_time")]);

  const parts = partColumns(headers, 0);
  const dated = all
    .filter(
      (column) =>
        kinds[column] === Kind.Date ||
        (kinds[column] === Kind.Number &&
          (!column || timeRank(headers[column])) &&
          isPacked(column)),
    )
    .map(complete);
  const choices = [
    ...dated.filter(([date]) => !dated.some((other) => other.indexOf(date) > 0)),
    ...numeric
      .filter((column) => isUnixName(headers[column]) && isUnix(column))
      .map((column) => [column]),
  ];
  if (!choices.length && parts.length > 2) choices.push(parts);
  const chosen = bestOf(choices, (columns) => {
    const isExact = isUnix(columns[0]) || most(columns, hasOffset);
    return 4 * Number(varies(columns)) + (isExact ? 2 : Number(most(columns, hasClock)));
  });
  if (chosen) {
    const [column] = chosen;
    const rival = choices.find((other) => other !== chosen)?.[0];
    if (rival !== undefined)
      warnings.push(
        assumed(
          `the time is column ${show(names[column])}, not ${show(names[rival])}; the option time changes that`,
        ),
      );
    return describe(chosen);
  }

  const clocks = ofKind(Kind.Clock);
  const rankOf = (column: number): number =>
    timeRank(headers[column]) + (kinds[column] === Kind.Clock ? 1.5 : isUnix(column) ? 0.5 : 0);
  const column = bestOf([...numeric, ...clocks], rankOf)!;
  // A date that we cannot read must not give way to a column of readings, or to its own clock.
  const unread = ofKind(Kind.Text).find(
    (other) => timeRank(headers[other]) > 1 || matches(other, /\d:\d\d|^\d+[-/.]\d/),
  );
  if (unread !== undefined && (rankOf(column) < 2 || clocks.includes(column)))
    return describe([unread]);
  if (clocks.includes(column)) return describe(complete(column));
  const isGuess = !rankOf(column);
  if (rankOf(column) < 1 && (headerLine || column))
    warnings.push(
      assumed(`the time is taken from column ${show(names[column])}; if not, set the option time`),
    );
  return describe([column], isGuess);
}
