import fc from "fast-check";
import { GridstepError } from "gridstep";
import { readSeries } from "gridstep/data";
import { expect, test } from "vitest";
import { expectSound, read } from "./support.js";

const RUNS = 400 * Number(process.env.FUZZ_SECONDS ?? 1);

/** The host writes each date, so that nothing of the reader's is in the expected value. */
const written = (locale, more) => {
  const format = new Intl.DateTimeFormat(locale, { timeZone: "UTC", ...more });
  return (t) => format.format(t * 1000);
};
const full = { year: "numeric", month: "numeric", day: "numeric" };
const clock = written("en-GB", { timeStyle: "medium" });
const stamps = [
  { write: (t) => [new Date(t * 1000).toISOString()] },
  { write: (t) => [new Date(t * 1000).toUTCString()] },
  { write: (t) => [new Date((t - 12600) * 1000).toISOString().replace(".000Z", "-03:30")] },
  ...["", "000", "000000", "000000000"].map((zeros) => ({ write: (t) => [`${t}${zeros}`] })),
  ...[
    ["en-US", "mdy"],
    ["en-GB", "dmy"],
    ["de-DE", "dmy"],
    ["nl-NL", "dmy"],
    ["sv-SE"],
    ["ja-JP"],
  ].flatMap(([locale, dateOrder]) => {
    const [date, time] = [written(locale, full), written(locale, { timeStyle: "medium" })];
    const short = written(locale, { dateStyle: "short", timeStyle: "medium" });
    return [
      { dateOrder, write: (t) => [short(t)] },
      { dateOrder, write: (t) => [date(t), time(t)] },
    ];
  }),
  ...["en-US", "en-GB", "de-DE", "fr-FR", "nl-NL", "it-IT", "es-ES"].flatMap((locale) =>
    ["long", "full"]
      .map((dateStyle) => written(locale, { dateStyle }))
      .map((date) => ({ write: (t) => [`${date(t)} ${clock(t)}`] })),
  ),
];

const reading = fc.oneof(
  fc
    .tuple(fc.integer({ min: -999_999, max: 999_999 }), fc.nat(4))
    .map(([n, k]) => Number(`${n}e-${k}`)),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0),
);
const logs = fc.record({
  start: fc.integer({ min: 1e9, max: 1.89e9 }),
  rows: fc.array(
    fc.record({
      step: fc.oneof(fc.integer({ min: 1, max: 4000 }), fc.integer({ min: 1, max: 3e5 })),
      a: reading,
      b: fc.option(reading),
    }),
    { minLength: 2, maxLength: 90, size: "max" },
  ),
  stamp: fc.constantFrom(...stamps),
  separator: fc.constantFrom(",", ";", "\t", "|", ", "),
  decimal: fc.constantFrom(".", ","),
  unit: fc.constantFrom("", "", " °C", "%", " kWh"),
  end: fc.constantFrom("\n", "\r\n", "\r"),
  encoding: fc.constantFrom("utf8", "utf16le", "latin1"),
  title: fc.constantFrom(
    [],
    ["Boiler log"],
    ["# made by a logger, v2", ""],
    ["Exported;2024-01-01"],
  ),
  footer: fc.constantFrom([], ["", "End of report"]),
  ...Object.fromEntries(
    ["isQuoted", "isNewestFirst", "hasHeader", "isTimeLast"].map((key) => [key, fc.boolean()]),
  ),
});

const headOf = (file) => JSON.stringify(`${file}`.replaceAll("\0", "").slice(0, 250));

/** A log's file, the series that it holds, and the options that leave no doubt. */
function exported(log) {
  const { start, rows, stamp, separator, decimal, unit } = log;
  let t = start;
  const timed = rows.map((row, i) => ({ ...row, t: (t += row.step), b: i ? row.b : 1 }));
  const number = (x) => (x === null ? "" : `${x}`.replace(".", decimal) + unit);
  const arrange = (time, values) => (log.isTimeLast ? [...values, ...time] : [...time, ...values]);
  const table = timed.map(({ t, a, b }) => arrange(stamp.write(t), [number(a), number(b)]));
  if (log.isNewestFirst) table.reverse();
  const timeNames = stamp.write(t).length > 1 ? ["Date", "Time"] : ["Time"];
  const header = arrange(timeNames, ["Küche", "b"]);
  const quoted = (cell) => (log.isQuoted || cell.includes(separator[0]) ? `"${cell}"` : cell);
  const body = [...(log.hasHeader ? [header] : []), ...table].map((cells) =>
    cells.map(quoted).join(separator),
  );
  const text = [...log.title, ...body, ...log.footer].join(log.end).replaceAll("\u202f", " ");
  const nameOf = (name) => (log.hasHeader ? name : header.indexOf(name));
  const seriesOf = (key) =>
    ["t", key].map((field) => timed.filter((row) => row[key] !== null).map((row) => row[field]));
  return {
    file: Buffer.from(text, log.encoding),
    series: { [nameOf("Küche")]: seriesOf("a"), [nameOf("b")]: seriesOf("b") },
    options: { decimal, dateOrder: stamp.dateOrder },
  };
}

test("a log in any dress gives its series, bit for bit", () => {
  fc.assert(
    fc.property(logs, (log) => {
      const { file, series, options } = exported(log);
      expect(read(file, options).series, headOf(file)).toEqual(series);
    }),
    { numRuns: RUNS, endOnFailure: true },
  );
});

test("without options it gives the same, or names the option that it needs", () => {
  let refused = 0;
  fc.assert(
    fc.property(logs, (log) => {
      const { file, series } = exported(log);
      let found;
      try {
        found = read(file);
      } catch (error) {
        refused++;
        return void expect(error.message).toMatch(/set the option (dateOrder|decimal)/);
      }
      expect(found.series, headOf(file)).toEqual(series);
    }),
    { numRuns: RUNS, endOnFailure: true },
  );
  expect(refused).toBeLessThan(RUNS / 10);
});

function expectSoundOrRefused(file, options) {
  let log;
  try {
    log = readSeries(file, options);
  } catch (error) {
    if (error instanceof GridstepError) return void expect(error.message.length).toBeLessThan(1500);
    throw error;
  }
  expectSound(log);
}

const pieces = fc.constantFrom(
  ...'",;\t| \n\n\n\r#-+.:e09\0\ufeffä',
  ...[
    "time",
    "Date",
    "t",
    "_time",
    "table",
    "_value",
    "value",
    "sensor",
    "Year",
    "on",
    "PM",
    "IST",
    "kW",
  ],
  ...[
    "2024-10-27",
    "01/02/03",
    "02:30",
    "1,234",
    "1e308",
    "-1e308",
    "45366.5",
    "1700000000000",
    "20240315",
    "sep=",
  ],
);
const zones = fc.constantFrom(
  {},
  { timeZone: "Europe/Berlin" },
  { time: 0 },
  { time: [1, 0] },
  { sensor: 1 },
);

test("a damaged log gives sound series or our own error", () => {
  const edits = fc.array(fc.tuple(fc.nat(400), fc.nat(30), pieces), { maxLength: 8 });
  fc.assert(
    fc.property(
      logs.map(exported),
      edits,
      fc.nat(2000),
      zones,
      ({ file }, changes, length, options) => {
        const damaged = changes.reduce(
          (bytes, [at, count, piece]) =>
            Buffer.concat([bytes.subarray(0, at), Buffer.from(piece), bytes.subarray(at + count)]),
          file,
        );
        expectSoundOrRefused(damaged.subarray(0, length), options);
      },
    ),
    { numRuns: RUNS, endOnFailure: true },
  );
});

test("so does any jumble of a log's pieces, and any bytes", () => {
  const cell = fc.array(pieces, { maxLength: 2 }).map((parts) => parts.join(""));
  const jumble = fc
    .array(fc.array(cell, { maxLength: 4 }), { maxLength: 6 })
    .map((rows) => rows.join("\n"));
  fc.assert(
    fc.property(fc.oneof(jumble, jumble, jumble, fc.uint8Array()), zones, expectSoundOrRefused),
    {
      numRuns: 10 * RUNS,
    },
  );
});

// Work that is quadratic in these would not end within the time that any test has.
test.each(['"', ',"a', ',""', " ", "1", "1 ", "1,", "\n", "#", "a", "0:", "(", " ("])(
  "a long run of %j is read in one pass",
  (piece) => {
    const run = piece.repeat(2 ** 20);
    for (const text of [
      run,
      `t,a\n0,1\n1,${run}`,
      `t,${run}x\n0,1\n`,
      `t ${run}x\n0 1\n`,
      `t,"a${run}x"\n0,1\n`,
    ])
      expectSoundOrRefused(text);
  },
);
