import { gzipSync } from "node:zlib";
import { ArgumentError, configure, FormatError, MemoryError } from "gridstep";
import { readSeries } from "gridstep/data";
import { describe, expect, onTestFinished, test } from "vitest";
import { describeReference, referenceBytes, referenceJson } from "../support/reference.js";
import { lines, read, unix } from "./support.js";

describeReference("real exports", () => {
  test.each(Object.entries(referenceJson("logs/expected.json")))("%s", (file, expected) => {
    const { series } = readSeries(referenceBytes(`logs/${file}`), expected.options);
    for (const [name, { count, first, last, sum }] of Object.entries(expected.series)) {
      const { t, values } = series[name];
      expect([t.length, t[0], values[0], t.at(-1), values.at(-1)]).toEqual([
        count,
        ...first,
        ...last,
      ]);
      expect(values.reduce((a, b) => a + b) / sum).toBeCloseTo(1, 9);
    }
  });
});

const rows = ["0,1.5,4", "1,2.5,5", "2,3.5,6"];
const [a, b] = [
  [
    [0, 1, 2],
    [1.5, 2.5, 3.5],
  ],
  [
    [0, 1, 2],
    [4, 5, 6],
  ],
];
const clean = lines("t,a,b", ...rows);

describe("the table", () => {
  test.each([
    ["CR", clean.replaceAll("\n", "\r")],
    ["CRLF without a last one", clean.trim().replaceAll("\n", "\r\n")],
    ["tabs", clean.replaceAll(",", "\t")],
    ["bars", clean.replaceAll(",", " | ")],
    ["aligned columns", clean.replaceAll(",", "   ").replace(/^/gm, "  ")],
    ["spaces and decimal commas", clean.replaceAll(",", " ").replaceAll(".", ",")],
    ["commas and tabs", clean.replaceAll(",", ",\t")],
    ["quotes and decimal commas", clean.replace(/[^,\n]+/g, '"$&"').replaceAll(".", ",")],
    ["a separator at each end of line", clean.replaceAll("\n", ",\n")],
    ["one at the end of the rows only", lines("t,a,b", ...rows.map((row) => `${row},`))],
    ["Excel's hint", `sep=:\n${clean.replaceAll(",", ":")}`],
    ["blank rows", `\n\n${clean.replaceAll("\n", "\n \n,,\n")}\0\0\0\x1a`],
    ["a header in a comment", `# ${clean}`],
    ["NumPy's header", `# ${clean.replaceAll(",", " ")}`],
    ["two joined files", lines("\ufefft,a,b", rows[0], "\ufefft,a,b", rows[1], rows[2])],
    ["columns that move", lines("t,a,b", rows[0], rows[1], "b,t,a", "6,2,3.5")],
    [
      "a table for each series",
      lines("t,a", "0,1.5", "1,2.5", "2,3.5", "", "t,b", "0,4", "1,5", "2,6"),
    ],
  ])("%s", (_, text) => expect(read(text)).toMatchObject({ series: { a, b }, said: "" }));

  test.each([
    ["a title", `Boiler room, cellar\n\n${clean}`, 1],
    ["details", `Serial,12345\nExported,2024-01-01\nInterval,1,s\n${clean}`, 3],
    ["numbers as details", `1,2\n${clean}`, 1],
    ["many details", `${"key,value\n".repeat(300)}${clean}`, 300],
    ["comments", `# one\n// two\n${clean.replace("1,2.5", "# three\n$&")}`, 3],
    ["groups above", `,Inside,Inside\n${clean}`, 1],
    ["units below", lines("t,a,b", "s,°C,kW", ...rows), 1],
    [
      "a logger's rows of units and methods",
      lines("Timestamp,a,b", "TS,Volts,Deg C", ",Min,Avg", ...rows),
      2,
    ],
    ["totals", `${clean}Total,7.5,15\n3 rows\n3 rows,,\n`, 3],
    ["a message between rows", clean.replace("1,2.5", 'error,"sensor offline\n$&'), 1],
    ["two rows run together", `${clean}3,1.53,2.5,7\n`, 1],
  ])("%s are left out and counted", (_, text, count) => {
    const { series, warnings } = read(text);
    expect(series).toEqual({ a, b });
    expect(warnings.every(({ code }) => code === "skipped-lines")).toBe(true);
    expect(warnings.reduce((sum, warning) => sum + warning.count, 0)).toBe(count);
  });

  test.each(["", "My log\n", "Serial,12345\n", "Title,,\n"])(
    "without a header, after %j, names are positions",
    (title) => {
      expect(read(title + lines(...rows)).series).toEqual({ 1: a, 2: b });
    },
  );

  test.each([
    ['t," a, ""b"" ","c\nd"', ['a, "b"', "c d"]],
    ["t,x,x", ["x", "x (2)"]],
    ["t,,b", ["1", "b"]],
    ["time,101,102", ["101", "102"]],
    ["t,__proto__,constructor", ["__proto__", "constructor"]],
    ['t,2" pipe,b', ['2" pipe', "b"]],
  ])("the header %j", (header, names) => {
    expect(Object.keys(readSeries(lines(header, ...rows)).series)).toEqual(names);
  });

  test("names with spaces stand over aligned columns", () => {
    for (const header of ["Time (s) Room (C)", "Time s   Room (C)"])
      expect(Object.keys(read(`${header}\n0 1\n1 2`).series)).toEqual(["Room (C)"]);
  });

  test("decimal commas between commas are refused", () => {
    expect(() => read("t,a\n0,1,5\n1,2,5")).toThrow(/line 2 has 3 cells, but the header has 2/);
  });

  test("a row that was cut short gives what it has, and says so", () => {
    const { series, said } = read(`${clean}3,4.5`);
    expect([series.a[1], series.b]).toEqual([[1.5, 2.5, 3.5, 4.5], b]);
    expect(said).toMatch(/1 short line .* on line 5/);
  });

  test("lines are counted through a cell that spans several", () => {
    expect(read('t,note,a\n0,"x\r\ny",1\n1,z,oops\n2,z,3').said).toContain('"oops" on line 4');
  });
});

describe("encodings", () => {
  const text = "t,Zähler € °C\n0,1\n";
  test.each([
    ["UTF-8 with a mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16 without a mark", Buffer.from(text, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["Windows-1252", Buffer.from(text.replace("€", "\x80"), "latin1")],
    ["UTF-8 cut inside a character", Buffer.from(`${text}ä`).subarray(0, -1)],
    ["an ArrayBuffer", new TextEncoder().encode(text).buffer],
    ["a string with a mark", `\ufeff${text}`],
  ])("%s", (_, file) => expect(read(file).series).toEqual({ "Zähler € °C": [[0], [1]] }));
});

describe("readings", () => {
  const column = (cells, options) =>
    read(lines("t\tx", ...cells.map((cell, i) => `${i}\t${cell}`)), options);

  test.each([
    [
      ["+1", "-.5", "5.", "1E3", "−2", "(3)", "4-", "１２"],
      [1, -0.5, 5, 1000, -2, -3, -4, 12],
    ],
    [
      ["on", "OFF", "True", "false"],
      [1, 0, 1, 0],
    ],
    [
      ["20.5 °C", "21°C", "-3 ° C"],
      [20.5, 21, -3],
    ],
    [
      ["45%", "46,5 %"],
      [45, 46.5],
    ],
    [
      ["1.5 m³", "2 m³"],
      [1.5, 2],
    ],
    [
      ["1,5e-3", "2,5"],
      [0.0015, 2.5],
    ],
    [
      ["1,234", "5.5", "1,234,567"],
      [1234, 5.5, 1234567],
    ],
    [
      ["1.234", "1.234,5"],
      [1234, 1234.5],
    ],
    [
      ["1,234", "5,5"],
      [1.234, 5.5],
    ],
    [
      ["1.234", "2.345"],
      [1.234, 2.345],
    ],
    [
      ["1\u202f234,5", "1 234", "1'234'567"],
      [1234.5, 1234, 1234567],
    ],
    [
      ["$1,234.50", "$2"],
      [1234.5, 2],
    ],
  ])("%j", (cells, values) => {
    expect(column(cells)).toMatchObject({ series: { x: [expect.anything(), values] }, said: "" });
  });

  test("gaps and other words are left out, and counted apart", () => {
    const { series, warnings } = column([
      "1",
      "",
      "unavailable",
      "NaN",
      "#DIV/0!",
      "1e999",
      "2",
      "ca. 5",
      "1O",
      "3",
    ]);
    expect(series.x).toEqual([
      [0, 6, 9],
      [1, 2, 3],
    ]);
    expect(warnings).toMatchObject([
      { code: "gaps", series: "x", count: 5 },
      { code: "unreadable", series: "x", count: 2 },
    ]);
  });

  test("a unit that changes is converted, or else left out", () => {
    expect(column(["950 W", "1.1 kW", "5 mW"])).toMatchObject({
      series: {
        x: [
          [0, 1, 2],
          [950, 1100, 0.005],
        ],
      },
      codes: ["units"],
    });
    expect(column(["1.5 kW", "950", "2 kW"]).codes).toEqual(["units"]);
    expect(column(["20 °C", "70 °F", "21 °C"]).said).toContain('in °C left out: "70 °F" on line 3');
    expect(column(["950", "1.1 K", "990"]).series.x[1]).toEqual([950, 990]);
  });

  test("a mark that may group thousands asks for the option", () => {
    for (const text of ['t,x\n0,"1,234"', "t;x\n0;995\n1;1.234"])
      expect(() => read(text)).toThrow(
        /"x", the mark in "1.234" on line . .* set the option decimal/,
      );
    expect(column(["1,234"], { decimal: "," }).series.x[1]).toEqual([1.234]);
    expect(column(["1,234"], { decimal: "." }).series.x[1]).toEqual([1234]);
    expect(column(["1,5", "2"], { decimal: "." }).codes).toEqual(["unreadable"]);
  });

  test("a mark that is settled by habit or by another column gets a warning", () => {
    expect(read("t;x\n0;1,234")).toMatchObject({
      series: { x: [[0], [1.234]] },
      codes: ["assumed"],
    });
    expect(read("t;x\n0,5;1.234")).toMatchObject({
      series: { x: [[0.5], [1234]] },
      codes: ["assumed"],
    });
  });

  test("a column of words, or of nothing, is left out by name", () => {
    const { series, warnings } = read("t,mode,spare,x\n0,heat,,1\n1,off,,2\n2,heat,,3");
    expect(Object.keys(series)).toEqual(["x"]);
    expect(warnings.map(({ code, series }) => `${code} ${series}`)).toEqual([
      "skipped-column mode",
      "skipped-column spare",
    ]);
  });
});

describe("a row per sensor", () => {
  const [one, two] = ["2024-03-15T10:00:00Z", "2024-03-15T11:00:00Z"];
  const both = [one, two].map(unix);

  test("Home Assistant's history", () => {
    const { series, warnings } = read(
      lines(
        "entity_id,state,last_changed,current_temperature",
        `climate.hall,heat,${one},19.5`,
        `sensor.room,20.5,${one},`,
        `sensor.room,unavailable,${two},`,
        `switch.pump,on,${one},`,
        `switch.pump,off,${two},`,
      ),
    );
    expect(series).toEqual({
      "climate.hall current_temperature": [[both[0]], [19.5]],
      "sensor.room": [[both[0]], [20.5]],
      "switch.pump": [both, [1, 0]],
    });
    expect(warnings).toContainEqual(
      expect.objectContaining({ code: "gaps", series: "sensor.room" }),
    );
    expect(warnings).toContainEqual(
      expect.objectContaining({ code: "skipped-column", series: "climate.hall" }),
    );
  });

  test("a first sensor with words does not hide the later ones", () => {
    const text = `entity_id,state,last_changed\n${`sun.sun,above_horizon,${one}\n`.repeat(3000)}sensor.a,1,${two}`;
    expect(read(text).series).toEqual({ "sensor.a": [[both[1]], [1]] });
  });

  const influx = (tags, ...tables) =>
    tables
      .map((cells, table) =>
        lines(
          `#group,false,false,true,true,false,false${",true".repeat(tags.length)}`,
          `#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double${",string".repeat(tags.length)}`,
          `#default,_result,,,,,${",".repeat(tags.length)}`,
          `,result,table,_start,_stop,_time,_value,${tags}`,
          ...[one, two].map((time, i) => `,,${table},${one},${two},${time},${table + i},${cells}`),
        ),
      )
      .join("\r\n");

  test.each([
    [["_field", "_measurement"], ["temp,home"], ["temp"]],
    [
      ["_field", "_measurement"],
      ["temp,home", "hum,home"],
      ["temp", "hum"],
    ],
    [
      ["_field", "_measurement"],
      ["value,hall", "value,cellar"],
      ["hall", "cellar"],
    ],
    [
      ["_field", "_measurement", "entity_id"],
      ["value,°C,hall", "value,%,cellar"],
      ["hall", "cellar"],
    ],
    [
      ["_field", "_measurement", "node"],
      ["temp,home,7", "temp,home,8"],
      ["7", "8"],
    ],
    [
      ["_field", "_measurement", "room"],
      ["temp,home,hall", "temp,home,attic", "hum,home,hall"],
      ["temp hall", "temp attic", "hum hall"],
    ],
  ])("InfluxDB's tables by %j: %j", (tags, tables, names) => {
    const expected = Object.fromEntries(
      names.map((name, table) => [name, [both, [table, table + 1]]]),
    );
    const { series, said } = read(influx(tags, ...tables));
    expect([series, said]).toEqual([expected, ""]);
  });

  test("InfluxDB's tables may differ in their columns", () => {
    const text = `${influx(["_field"], "temp")}\n${influx(["room", "_field"], "hall,hum")}`;
    expect(Object.keys(read(text).series)).toEqual(["temp", "hum"]);
  });

  test.each([
    ["t,sensor,value\n0,a,1\n1,b,2", ["a", "b"]],
    ["t,sensor,value\n0,a,1\n1,a,2", ["a"]],
    ["t,sensor_id,temp\n0,11,1\n1,12,2", ["11", "12"]],
    ["t,id,temp\n0,11,1\n0,12,2\n1,11,1\n1,12,2", ["11", "12"]],
    ["t,id,temp\n0,11,1\n1,12,2", ["id", "temp"]],
    ["t,device,temp,hum\n0,a,1,2\n1,a,2,3", ["temp", "hum"]],
    ["t,room,temp,hum\n0,a,1,2\n1,b,2,3", ["a temp", "a hum", "b temp", "b hum"]],
    ["t,kamer,temp\n0,a,1\n0,b,2\n1,a,1\n1,b,2", ["a", "b"]],
    ["t,status,value\n0,ok,1\n1,warm,2", ["value"]],
    ["t,name,value,unit\n0,p,1,W\n1,p,2,kW", ["p W", "p kW"]],
    ["0,a,1\n1,b,2", ["a", "b"]],
    ["t,Tag,Wert\n0,Mo,1\n1,Di,2", ["Wert"]],
    ["id,value,t\nEAB,1,0\nEAC,2,1", ["value"]],
    ["t,energy,unit\n0,900,Wh\n1,1.1,kWh", ["energy Wh", "energy kWh"]],
    ["t,unit,value\n0,C,1\n1,C,2", ["value"]],
  ])("%j has %j", (text, names) => expect(Object.keys(read(text).series)).toEqual(names));

  test("the option names the sensor's column, or none", () => {
    const text = "t,kamer,x\n0,a,1\n1,b,2";
    expect(read(text).said).toContain("set the option sensor");
    expect(Object.keys(read(text, { sensor: "kamer" }).series)).toEqual(["a", "b"]);
    expect(Object.keys(read(text.replace("kamer", "room"), { sensor: [] }).series)).toEqual(["x"]);
  });
});

describe("refusals", () => {
  test.each([
    ["", /empty/],
    ["t,a\n", /no rows with a time and a reading/],
    ["1\n2\n3", /no rows with a time and a reading/],
    ["t,a\n2024-01-01,\n2024-01-02,unknown", /no readings; "a": .* only 2 gaps/],
    ['[{"t":1,"a":2}]', /JSON/],
    [gzipSync(clean), /gzip/],
    [Buffer.from("PK\x03\x04"), /workbook/],
  ])("%j", (file, cause) => {
    expect(() => readSeries(file)).toThrow(FormatError);
    expect(() => readSeries(file)).toThrow(cause);
  });

  test.each([
    [{ timezone: "UTC" }, /did you mean "timeZone"/],
    [{ timeZone: "Europe/Atlantis" }, /timeZone must be a zone/],
    [{ dateOrder: "dym" }, /dateOrder cannot be "dym"/],
    [{ decimal: ";" }, /decimal cannot be/],
    [{ time: 3 }, /from 0 to 2, not 3/],
    [{ time: [] }, /names no column/],
    [null, /must be an object/],
  ])("the options %j", (options, cause) => {
    expect(() => readSeries(clean, options)).toThrow(ArgumentError);
    expect(() => readSeries(clean, options)).toThrow(cause);
  });

  test("a time that reaches past the table's columns is named", () => {
    const text =
      "Date\tLevel\n2/29/24 12:05 AM\t0 kWh\n2/28/24 11\r:05 AM21 kWh\n2/27/24 10:05 AM\r2 kW";
    expect(() => readSeries(text)).toThrow(FormatError);
    expect(() => readSeries(text)).toThrow(
      /2\/29\/24 12:05 AM.* reaches past the table's 2 columns/,
    );
  });

  test("the limits on columns and series hold to the number", () => {
    const wide = (count) => `${Array(count).fill(1)}\n`;
    expect(Object.keys(readSeries(wide(4096)).series)).toHaveLength(4095);
    expect(() => readSeries(wide(4097))).toThrow(/more columns than the limit of 4096/);
    const many = (count) =>
      lines("t,sensor,value", ...Array.from({ length: count }, (_, i) => `0,s${i},1`));
    expect(Object.keys(readSeries(many(10_000)).series)).toHaveLength(10_000);
    expect(() => readSeries(many(10_001))).toThrow(/more series than the limit of 10000/);
  });

  test("the limits on size and readings follow maxBytes", () => {
    expect(() => readSeries(new Uint8Array(2 ** 28 + 1))).toThrow(
      /bytes than the limit of 268435456/,
    );
    onTestFinished(() => configure({ maxBytes: Infinity }));
    configure({ maxBytes: 6 * 2 ** 20 });
    expect(() => readSeries(" ".repeat(2 ** 20 + 1))).toThrow(MemoryError);
    expect(() => readSeries("1,1\n".repeat(2 ** 17))).toThrow(/rows and readings than the limit/);
    expect(read(clean).series).toEqual({ a, b });
  });
});
