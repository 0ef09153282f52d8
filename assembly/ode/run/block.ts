// A block is the working memory of `lanes` trajectories that step together, stored by row:
// one row holds one quantity for every lane. A lone trajectory is a block of one lane.

import { alignUp } from "../../memory/allocator";
import { compensates, Feature, foldLane, has, keepsScales, isTiny, System, take } from "./system";

/** The rows of the frame. They are float64 unless marked T, the states' type. */
export enum Row {
  /** The time of the evaluation at hand. */
  Time,
  /** Where the step starts and ends, and its signed size. */
  Start,
  End,
  Step,
  /** T: the step again. */
  RoundedStep,
  /** T: the try's error, or 0 under a fixed step; NaN if the new state is not finite. */
  Error,
  /** T: the tolerances for a state's size now, and for its largest so far. */
  RelativeTolerance,
  PeakTolerance,
  /** Fixed steps end at Anchor + Count·GridStep, so that rounding does not add up. */
  Anchor,
  Count,
  GridStep,
  /** An Alarm, and the worst of many steps. */
  Alarm,
  WorstAlarm,
  Direction,
  /** Fractions of the step. */
  From,
  To,
  Clearance,
  Event,
  /** The address of the first Series. Static solvers end before this row. */
  Series,
  /** Parameters start here; the rows of inputs, of outputs and the system's own follow. */
  Parameters,
}

/** What Task.Survey makes of a step. */
export enum Alarm {
  Quiet,
  /** A watched function may cross. */
  Crossing,
  /** The equations may have a feature that lies between the stages. */
  Feature,
}

/** The first buffers, each with a row per state. Control points and slopes follow. */
export enum Buffer {
  State,
  Next,
  /** Where a stage is evaluated. */
  Trial,
  /** The step's change of state. */
  Increment,
  /** The least absolute tolerance. */
  Floor,
  /** The largest size so far, or NaN if the tolerance does not follow it. */
  Peak,
  /** In float32 only: what rounding left out of State, and of Next. */
  Carry,
  NextCarry,
  Count,
}

@inline
const VECTOR_PASS: usize = 64;

/** The bytes that a vector loop handles in one pass. Buffers are padded to this. */
@inline
export const PASS: usize = ASC_FEATURE_SIMD ? VECTOR_PASS : 16;

@inline
export function frameRowBytes(lanes: i32): usize {
  return max(32, lanes << 3);
}

@inline
export function bufferBytes(states: i32, rowBytes: usize): usize {
  return alignUp(<usize>states * rowBytes, PASS);
}

/** A shaped model's loops are laid out by the core, so they expect its padding even without SIMD. */
@inline
function paddedBytes<S extends System>(s: S, rowBytes: usize): usize {
  return alignUp(<usize>s.states * rowBytes, has<S>(Feature.Grids) ? VECTOR_PASS : PASS);
}

@inline
export function usesVectors<S extends System>(): bool {
  return ASC_FEATURE_SIMD && has<S>(Feature.Vectors);
}

/** Lays out the frame and the buffers, with so many for control points and for slopes. */
@inline
export function layOutBlock<S extends System>(s: S, points: i32, slopes: i32): void {
  s.rowBytes = s.lanes << (s.narrow && !isDefined(s.trace) ? 2 : 3);
  s.seatCount = s.rowBytes > 16 ? s.lanes : 1;
  // A static solver lives in its user's arena, so it takes no padding or buffer that it can spare.
  const isStatic = !has<S>(Feature.Members);
  s.frameRowBytes = isStatic ? 8 : frameRowBytes(s.lanes);
  s.bufferBytes =
    isStatic && !usesVectors<S>()
      ? alignUp(<usize>s.states * s.rowBytes)
      : paddedBytes(s, s.rowBytes);
  const bytes: u64 = s.bufferBytes;
  let last = has<S>(Feature.Tolerance) ? floorSlot<S>() : Buffer.Increment;
  if (keepsScales<S>() && has<S>(Feature.Members | Feature.Tolerance)) last = Buffer.Peak;
  if (compensates(s)) last = Buffer.NextCarry;
  s.frame = take(s, <u64>(isStatic ? Row.Series : Row.Parameters + s.shape.rows) * s.frameRowBytes);
  s.buffers = take(s, bytes * (last + 1));
  if (has<S>(Feature.Surveys)) s.controlPoints = take(s, bytes * points);
  s.slopes = take(s, bytes * slopes);
}

/** Without scales, an explicit method has no use for Buffer.Increment, and Floor takes its place. */
@inline
export function floorSlot<S extends System>(): Buffer {
  return keepsScales<S>() || has<S>(Feature.Rosenbrock) ? Buffer.Floor : Buffer.Increment;
}

@inline
function bufferStride<S extends System>(s: S): usize {
  return isTiny<S>() ? paddedBytes(s, s.narrow ? 4 : 8) : s.bufferBytes;
}

@inline
export function buffer<S extends System>(s: S, index: Buffer): usize {
  if (!keepsScales<S>() && index == Buffer.Floor) index = floorSlot<S>();
  return s.buffers + <usize>index * bufferStride(s);
}

@inline
export function slope<S extends System>(s: S, stage: i32): usize {
  return s.slopes + <usize>stage * bufferStride(s);
}

@inline
export function row<S extends System>(s: S, index: i32): usize {
  if (isTiny<S>()) return s.frame + <usize>index * frameRowBytes(1);
  return s.frame + <usize>index * (has<S>(Feature.Members) ? s.frameRowBytes : 8);
}

/** `value` as the states' type holds it. */
@inline
export function rounded<S extends System>(s: S, value: f64): f64 {
  return s.narrow ? <f64>(<f32>value) : value;
}

@inline
export function epsilon<S extends System>(s: S): f64 {
  return s.narrow ? <f64>f32.EPSILON : f64.EPSILON;
}

/** Row i of one lane, in the states' type. */
@inline
export function get<S extends System>(s: S, rows: usize, i: i32, lane: i32): f64 {
  const index = i * s.lanes + foldLane<S>(lane);
  return s.narrow ? <f64>load<f32>(rows + (index << 2)) : load<f64>(rows + (index << 3));
}

// A lone trajectory writes whole vectors, since loading one just after a narrower store stalls.

export function set<S extends System>(s: S, rows: usize, i: i32, lane: i32, value: f64): void {
  const index = i * s.lanes + foldLane<S>(lane);
  if (ASC_FEATURE_SIMD && has<S>(Feature.Members)) {
    if (s.rowBytes == 16)
      return v128.store(rows + i * 16, s.narrow ? f32x4.splat(<f32>value) : f64x2.splat(value));
  }
  if (s.narrow) store<f32>(rows + (index << 2), <f32>value);
  else store<f64>(rows + (index << 3), value);
}

/** One lane of a float64 row of the frame. */
@inline
export function getRow<S extends System>(s: S, index: i32, lane: i32): f64 {
  return load<f64>(row(s, index) + (foldLane<S>(lane) << 3));
}

@inline
export function setRow<S extends System>(s: S, index: i32, lane: i32, value: f64): void {
  if (ASC_FEATURE_SIMD && has<S>(Feature.Members) && s.seatCount == 1)
    fillRow(row(s, index), value);
  else store<f64>(row(s, index) + (foldLane<S>(lane) << 3), value);
}

function fillRow(address: usize, value: f64): void {
  if (ASC_FEATURE_SIMD) {
    v128.store(address, f64x2.splat(value));
    v128.store(address, f64x2.splat(value), 16);
  }
}

export function copyLane<S extends System>(s: S, to: usize, from: usize, lane: i32): void {
  for (let i = 0; i < s.states; i++) set(s, to, i, lane, get(s, from, i, lane));
}

/** Whether the block has one lane, so that a buffer's states lie side by side. */
@inline
export function isGrid<S extends System>(s: S): bool {
  return has<S>(Feature.Grids) && s.lanes == 1;
}

/** Of `passes` times 64 bytes. If it is, so is every term. */
function hasFiniteSum<T>(list: usize, passes: i32): bool {
  if (!ASC_FEATURE_SIMD) return false;
  else {
    let low = v128.splat<T>(0),
      high = low;
    for (; passes--; list += 64) {
      low = v128.add<T>(low, v128.add<T>(v128.load(list), v128.load(list, 16)));
      high = v128.add<T>(high, v128.add<T>(v128.load(list, 32), v128.load(list, 48)));
    }
    const sum = v128.add<T>(low, high);
    return !v128.any_true(v128.sub<T>(sum, sum));
  }
}

/** The first row that is NaN or infinite in a lane, or −1. */
export function findNonFinite<S extends System>(s: S, rows: usize, lane: i32): i32 {
  let i = 0;
  if (ASC_FEATURE_SIMD && isGrid(s)) {
    const passes = s.states / (64 / <i32>s.rowBytes);
    if (s.narrow ? hasFiniteSum<f32>(rows, passes) : hasFiniteSum<f64>(rows, passes))
      i = passes * (64 / <i32>s.rowBytes);
  }
  for (; i < s.states; i++) if (!isFinite(get(s, rows, i, lane))) return i;
  return -1;
}
