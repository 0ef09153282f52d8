// The matrix I/γ − hJ of an implicit method. Lanes pivot differently, so each has its own, in float64.

import { Analysis, Form } from "../../linear/analysis";
import { DenseLu, denseWork } from "../../linear/dense";
import { clear, factor, solve } from "../../linear/lu";
import { Outcome } from "../../linear/solver";
import { at, put } from "../../memory/list";
import { Buffer, buffer, get } from "../run/block";
import { Trait } from "../run/shape";
import { Feature, has, System } from "../run/system";
import { jacobianColumn } from "./jacobian";
import { Method, methodOf } from "./method";
import { analysisOf, hasPattern, jacobianRows, matrixOf, unknowns, workColumn } from "./workspace";

@unmanaged
class FormsOf<S extends System> {
  @inline includes(form: Form): bool {
    return has<S>(form == Form.Band ? Feature.BandLu : Feature.SparseLu);
  }
}

/** The operations for one Jacobian, its factors and so many solves. */
@inline
export function matrixWork<S extends System>(s: S, method: Method, solves: f64): f64 {
  const n = <f64>s.states,
    evaluation = <f64>s.shape.work + n,
    analysis = method.analysis;
  // The analysis may be yet to come.
  if (!has<S>(Feature.Members) || !analysis)
    return (n + 1) * evaluation + denseWork(n) + solves * n * n;
  return evaluation + 2 * <f64>analysis.entries + analysis.factorWork + solves * analysis.solveWork;
}

/** values[places[k]] ← scale times row k of a lane's Jacobian, for k from `from` to `to`. */
@inline
function scatter<S extends System>(
  s: S,
  values: usize,
  lane: i32,
  scale: f64,
  from: i32,
  to: i32,
): void {
  const places = analysisOf(s).places,
    step = s.rowBytes;
  let entry = jacobianRows(s) + <usize>from * step + (lane << (s.narrow ? 2 : 3));
  if (s.narrow)
    for (let k = from; k < to; k++, entry += step) put(values, places[k], scale * load<f32>(entry));
  else
    for (let k = from; k < to; k++, entry += step) put(values, places[k], scale * load<f64>(entry));
}

/** Pivoting would otherwise mix the rounding of large states into one that has died down, and may regrow. */
@inline
function weighsRows<S extends System>(s: S): bool {
  return has<S>(Feature.Regrowth) && s.shape.traits != 0;
}

/** One over the size of state i. It stays the same throughout a try. */
function rowWeight<S extends System>(s: S, i: i32, lane: i32): f64 {
  const peak = get(s, buffer(s, Buffer.Peak), i, lane);
  let size = abs(get(s, buffer(s, Buffer.State), i, lane));
  if (peak > size) size = peak;
  if (!size && load<u8>(s.shape.traits + i) != Trait.Regrows) return 1;
  return 1 / min(max(size, 1e-100), 1e100);
}

export function factorMatrix<S extends System>(s: S, lane: i32, diagonal: f64, h: f64): void {
  const matrix = matrixOf(s, lane),
    n = s.states;
  if (hasPattern<S>(methodOf(s))) {
    const analysis = analysisOf(s),
      values = clear<FormsOf<S>>(matrix, analysis),
      firstAlgebraic = analysis.rowStarts[n],
      places = analysis.diagonal;
    scatter(s, values, lane, -1, firstAlgebraic, analysis.entries);
    if (weighsRows(s)) {
      for (let i = 0; i < n; i++) {
        const weight = rowWeight(s, i, lane);
        scatter(s, values, lane, -h * weight, analysis.rowStarts[i], analysis.rowStarts[i + 1]);
        put(values, places[i], diagonal * weight + at(values, places[i]));
      }
    } else {
      scatter(s, values, lane, -h, 0, firstAlgebraic);
      for (let i = 0; i < n; i++) put(values, places[i], diagonal + at(values, places[i]));
    }
    s.work += factor<FormsOf<S>>(matrix, analysis);
  } else {
    const dense = changetype<DenseLu>(matrix);
    dense.size = n;
    for (let j = 0; j < n; j++) {
      const column = jacobianColumn(s, j);
      for (let i = 0; i < n; i++)
        put(dense.column(j), i, (i == j ? diagonal : 0) - h * get(s, column, i, lane));
    }
    dense.factor(changetype<Analysis>(0));
  }
}

/** Whether the lane's matrix had no inverse, or none that could be had stably. */
@inline
export function isSingular<S extends System>(s: S, lane: i32): bool {
  const outcome = matrixOf(s, lane).outcome;
  return outcome != Outcome.Done && outcome != Outcome.NonFinite;
}

/** Solves for the states' right-hand side in the work column. Without factors it gives NaN, which rejects the try. */
export function solveColumn<S extends System>(s: S, lane: i32, x: usize): void {
  const matrix = matrixOf(s, lane),
    method = methodOf(s);
  for (let i = s.states; i < unknowns(s, method); i++) put(x, i, 0);
  if (weighsRows(s)) for (let i = 0; i < s.states; i++) put(x, i, at(x, i) * rowWeight(s, i, lane));
  if (matrix.outcome != Outcome.Done) for (let i = 0; i < s.states; i++) put(x, i, NaN);
  else if (hasPattern<S>(method) && method.analysis.form != Form.Dense) {
    const extra = solve<FormsOf<S>>(matrix, method.analysis, x);
    s.work += extra;
  } else changetype<DenseLu>(matrix).solve(changetype<Analysis>(0), x);
}

/** Solves for one lane of a float64 buffer, in place. */
@inline
export function solveBuffer<S extends System>(s: S, lane: i32, rows: usize): void {
  const n = s.states,
    step = s.rowBytes;
  if (step == 8 && unknowns(s, methodOf(s)) == n) return solveColumn(s, lane, rows);
  const x = workColumn(s),
    first = rows + (lane << 3);
  for (let i = 0, from = first; i < n; i++, from += step) put(x, i, load<f64>(from));
  solveColumn(s, lane, x);
  if (ASC_FEATURE_SIMD && step == 16)
    for (let i = 0; i < n; i++) v128.store(rows + (i << 4), v128.load64_splat(x + (i << 3)));
  else for (let i = 0, to = first; i < n; i++, to += step) store<f64>(to, at(x, i));
}
