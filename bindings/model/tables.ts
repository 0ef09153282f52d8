// Tables, and inputs at another time. Both find the interval of their argument, which is a switch
// like any floor, and then evaluate that interval's polynomial.

import { algebraOf } from "../expr/algebra.js";
import type { Graph, Node } from "../expr/graph.js";
import { Field, Op } from "../generated/abi.js";
import { ArgumentError, ShapeError } from "../runtime/errors.js";
import { checkChoice, checkOptions, isRecord, reject } from "../runtime/validate.js";
import { checkFiniteList, checkIncreasing, type Series } from "./inputs.js";
import { cellPolynomials, type Interpolation } from "./interpolation.js";
import { Kind } from "./names.js";
import { checkElementList, type Nested, type Numbers } from "./numbers.js";
import type { OwnFunction } from "./reader.js";

/** A function given by its values. Outside its points it holds its end values. */
export interface TableSpec<Word extends string = never> {
  /** The increasing values of its argument, and of a second one. */
  x: Numbers;
  y?: Numbers;
  /** With `y`, values[x][y]. */
  values: Nested;
  /** Default: "linear". "cubic" is monotone between points. */
  interpolate?: Interpolation | Word;
}

const MAX_POINTS = 250_000;

export interface Table extends TableSpec {
  x: Float64Array;
  y?: Float64Array;
  values: Float64Array;
  interpolate: Interpolation;
}

export function checkTable(what: string, table: unknown): Table {
  if (!isRecord(table)) reject(what, "an object with x and values", table);
  checkOptions(what, table, ["x", "y", "values", "interpolate"]);
  const points = (table.y === undefined ? ["x"] : ["x", "y"]).map((key) =>
    checkIncreasing(what, key, checkFiniteList(`${what}.${key}`, table[key]), "they"),
  );
  const shape = points.map(({ length }) => length);
  const count = shape.reduce((a, b) => a * b);
  if (count > MAX_POINTS)
    throw new ArgumentError(`${what} has ${count} points; the limit is ${MAX_POINTS}`);
  const values = checkFiniteList(
    `${what}.values`,
    checkElementList(`${what}.values`, table.values, shape),
  );
  if (values.length !== count || !count)
    throw new ShapeError(
      `${what}: ${shape.join(" × ")} points and ${values.length} values; it needs as many of each, and at least one`,
    );
  const interpolate = checkChoice(`${what}.interpolate`, table.interpolate ?? "linear", [
    "linear",
    "hold",
    "cubic",
  ]);
  return { x: points[0], ...(points[1] && { y: points[1] }), values, interpolate };
}

/** Whether the values turn back along one argument, at a corner as steep as half their steepest part. */
function hasPeak(points: Float64Array, values: Float64Array, stride: number): boolean {
  let [least, greatest, corner] = [0, 0, 0];
  const slopeAt = (k: number, i: number): number =>
    (values[k] - values[k - stride]) / (points[i] - points[i - 1]);
  for (let k = 0; k < values.length; k++) {
    const i = Math.floor(k / stride) % points.length;
    if (!i) continue;
    const slope = slopeAt(k, i);
    [least, greatest] = [Math.min(least, slope), Math.max(greatest, slope)];
    if (i > 1) corner = Math.max(corner, Math.abs(slope - slopeAt(k - stride, i - 1)));
  }
  return least < 0 && greatest > 0 && 2 * corner >= Math.max(-least, greatest);
}

const seriesAt = (graph: Graph, offset: number): Node => graph.load({ bank: Kind.Series, offset });

const lookUp = (graph: Graph, series: Node, field: Field, interval: Node): Node =>
  graph.apply(
    Op.Lookup,
    field ? graph.apply(Op.Add, series, graph.constant(field)) : series,
    interval,
  );

/** The interval of x among a series' times, and how far into it x is. */
function locateIn(graph: Graph, series: Node, x: Node, jumps: boolean): [Node, Node] {
  const interval = graph.apply(
    jumps ? Op.Floor : Op.Piece,
    graph.apply(Op.Position, series, graph.widen(x, true)),
  );
  return [
    interval,
    graph.apply(Op.Subtract, graph.widen(x, true), lookUp(graph, series, Field.Time, interval)),
  ];
}

/** A table as a function of a model. Its lists are added to `series`, which start at number `first`. */
export function tableFunction(
  graph: Graph,
  name: string,
  table: Table,
  series: Series[],
  first: number,
): OwnFunction {
  const { add, multiply } = algebraOf(graph);
  const keep = (values: Float64Array, isPeaked?: boolean): Node =>
    seriesAt(graph, first + series.push({ t: values, values, interpolate: "hold", isPeaked }) - 1);
  const points = table.y ? [table.x, table.y] : [table.x];
  const axes = points.map((list, k) =>
    keep(list, hasPeak(list, table.values, k ? 1 : (table.y?.length ?? 1))),
  );
  const { degree, coefficients } = cellPolynomials(table);
  if (!coefficients.every((list) => list.every(Number.isFinite)))
    throw new ArgumentError(
      `model: tables.${name} cannot be interpolated in float64: its points are too close together, or too far apart`,
    );
  const lists = coefficients.map((list) => keep(list));
  const horner = (terms: Node[], x: Node): Node =>
    terms.reduceRight((sum, term) => add(multiply(sum, x), term));

  return (args, fail) => {
    if (args.length !== axes.length)
      fail(
        `${name} takes ${axes.length} argument${axes.length > 1 ? "s" : ""}, not ${args.length}`,
      );
    const [[row, u], [column, v] = []] = args.map((x, k) => locateIn(graph, axes[k], x, !degree));
    // Cells count from interval −1.
    const cell = column
      ? add(multiply(add(row, 1), table.y!.length + 1), add(column, 1))
      : add(row, 1);
    const terms = lists.map((list) => lookUp(graph, list, Field.Value, cell));
    if (!v) return horner(terms, u);
    const rows = Array.from({ length: degree + 1 }, (_, a) =>
      terms.slice(a * (degree + 1), (a + 1) * (degree + 1)),
    );
    return horner(
      rows.map((inRow) => horner(inRow, v)),
      u,
    );
  };
}

/** Input number `input` as a function of time. */
export function inputFunction(
  graph: Graph,
  name: string,
  input: number,
  { interpolate }: Series,
): OwnFunction {
  const { add, multiply } = algebraOf(graph);
  return (args, fail) => {
    if (args.length !== 1) fail(`${name} takes a time, as in ${name}(t - 5)`);
    if (args[0].bank === Kind.Time) return graph.load({ bank: Kind.Input, offset: input });
    const series = seriesAt(graph, input);
    const [interval, elapsed] = locateIn(graph, series, args[0], interpolate === "hold");
    const [value, slope] = [Field.Value, Field.Slope].map((field) =>
      lookUp(graph, series, field, interval),
    );
    return add(multiply(slope, elapsed), value);
  };
}
