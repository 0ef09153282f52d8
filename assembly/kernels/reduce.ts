// Reductions on any layout and dtype. One walk covers the results, another the elements that go
// into each. Sums are pairwise whichever way the elements lie.

import { assertInBounds } from "../memory/heap";
import { Op } from "../tape/op";
import { convert } from "./convert";
import { bytesOf, Dtype, isFloating } from "./dtype";
import { firstHalf, LEAF_BYTES, leastLeaf, sumLeaf } from "./leaf";
import { mapAdjacent } from "./map";
import { Operand, ROWS, Walk } from "./walk";

export enum Reduction {
  Sum,
  Mean,
  /** The sum of the products of two operands. */
  Dot,
  /** The square root of `Dot`. */
  Norm,
  Min,
  Max,
  ArgMin,
  ArgMax,
}

/** Rows that are added one after another; more are split in halves. */
const LEAF_ROWS = 32;
const GATHERED = ROWS;
const RESULTS = ROWS + 2 * LEAF_BYTES;
/** One row for each level of halving: at most 27. */
const PARTIAL_ROWS = ROWS + 4 * LEAF_BYTES;

// What the current call works on. Passing it down the recursion would double the code.
let reduction: Reduction;
let work: Dtype;
let size = 8;
let products = false;
let inner = changetype<Walk>(0);
// The search for an extreme by keys: integers that order like the elements, least first.
let bestKey: i64 = 0;
let bestPosition = 0;
let position = 0;
let keyMask: i64 = 0;

/** n elements of an operand as adjacent ones of the working type, gathered in `row` if need be. */
function adjacent(row: usize, pointer: usize, type: Dtype, step: i32, n: i32): usize {
  assertInBounds(pointer, step, n, 1);
  if (type == work && step == size) return pointer;
  convert(row, work, size, pointer, type, step, n);
  return row;
}

/** Returns the extreme so far if the elements are integers. */
@inline
function search(row: usize, n: i32): i64 {
  let best = bestKey;
  for (let i = 0; i < n; i++) {
    let key = load<i64>(row + (i << 3));
    // Adding 0 turns −0 into 0, which ties with it.
    const x = reinterpret<f64>(key) + 0;
    if (work == Dtype.Float64) key = reinterpret<i64>(x) ^ ((reinterpret<i64>(x) >> 63) >>> 1);
    key ^= keyMask;
    if (work == Dtype.Float64 && x != x) key = i64.MIN_VALUE;
    if (key < best) {
      best = key;
      bestPosition = position + i;
    }
  }
  position += n;
  return (bestKey = best) ^ keyMask;
}

@inline
function reduceLeaf(a: usize, b: usize, n: i32): i64 {
  const first = inner.operand(0);
  const second = inner.operand(1);
  a = adjacent(GATHERED, a, first.dtype, first.stride(0), n);
  b =
    reduction == Reduction.Dot
      ? adjacent(GATHERED + LEAF_BYTES, b, second.dtype, second.stride(0), n)
      : a;
  if (reduction < Reduction.Min) {
    if (work == Dtype.Float32) return reinterpret<i64>(sumLeaf<f32>(products, a, b, n));
    if (work == Dtype.Float64) return reinterpret<i64>(sumLeaf<f64>(products, a, b, n));
    let sum: i64 = 0;
    for (; n--; a += 8, b += 8) sum += load<i64>(a) * (products ? load<i64>(b) : 1);
    return sum;
  }
  if (reduction > Reduction.Max || !isFloating(work)) return search(a, n);
  const sign: f64 = reduction == Reduction.Min ? 1 : -1;
  return reinterpret<i64>(
    sign * (size == 4 ? <f64>leastLeaf<f32>(a, n, <f32>sign) : leastLeaf<f64>(a, n, sign)),
  );
}

/** Reduces `count` steps of an inner axis, with all the faster ones, to the bits of one value. */
function reduceAlong(axis: i32, a: usize, b: usize, count: i32): i64 {
  while (axis && count == 1) count = inner.extent(--axis);
  if (!axis && count <= (size == 4 ? LEAF_BYTES / 4 : LEAF_BYTES / 8))
    return reduceLeaf(a, b, count);
  const half = axis ? count >> 1 : firstHalf(count);
  const left = reduceAlong(axis, a, b, half);
  a += half * inner.operand(0).stride(axis);
  b += half * inner.operand(1).stride(axis);
  const right = reduceAlong(axis, a, b, count - half);
  if (!isFloating(work)) return reduction < Reduction.Min ? left + right : right;
  const x = reinterpret<f64>(left);
  const y = reinterpret<f64>(right);
  return reinterpret<i64>(
    reduction < Reduction.Min ? x + y : reduction == Reduction.Min ? min(x, y) : max(x, y),
  );
}

/** Adds four rows at once, which saves three of every four loads and stores of the sum. */
@inline
function addFourRows<T>(sum: usize, row: usize, step: i32, bytes: usize): void {
  for (const end = sum + bytes; sum < end; sum += 16, row += 16) {
    const near = v128.add<T>(v128.load(row), v128.load(row + step));
    const far = v128.add<T>(v128.load(row + 2 * step), v128.load(row + 3 * step));
    v128.store(sum, v128.add<T>(v128.load(sum), v128.add<T>(near, far)));
  }
}

/** Reduces `count` rows of n results each into the row `to`; the rows after it are spare. */
function reduceAcross(to: usize, outer: Walk, a: usize, b: usize, count: i32, n: i32): void {
  const op = reduction < Reduction.Min ? Op.Add : reduction == Reduction.Min ? Op.Min : Op.Max;
  const aStep = inner.operand(0).stride(0);
  const bStep = inner.operand(1).stride(0);
  if (count > LEAF_ROWS) {
    const half = count >> 1;
    reduceAcross(to, outer, a, b, half, n);
    reduceAcross(to + LEAF_BYTES, outer, a + half * aStep, b + half * bStep, count - half, n);
    mapAdjacent(op, work, to, to, to + LEAF_BYTES, to, n);
    return;
  }
  const first = outer.operand(1);
  const second = outer.operand(2);
  if (op == Op.Add) memory.fill(to, 0, n * size);
  for (let i = 0; i < count; i++) {
    const x = adjacent(GATHERED, a + i * aStep, first.dtype, first.stride(0), n);
    if (products) {
      const y = adjacent(GATHERED + LEAF_BYTES, b + i * bStep, second.dtype, second.stride(0), n);
      mapAdjacent(Op.MultiplyAdd, work, to, x, y, to, n);
    } else if (op == Op.Add && x != GATHERED && isFloating(work) && count - i >= 4) {
      if (size == 4) addFourRows<f32>(to, x, aStep, n << 2);
      else addFourRows<f64>(to, x, aStep, n << 3);
      i += 3;
    } else mapAdjacent(op, work, to, op == Op.Add || i ? to : x, x, x, n);
  }
}

@inline
function storeResults(out: Operand, at: i32, n: i32, parameter: f64): void {
  const isSearch = reduction > Reduction.Max;
  for (let p = RESULTS; p < RESULTS + (n << 3); p += 8) {
    if (reduction == Reduction.Mean) store<f64>(p, load<f64>(p) / parameter);
    if (reduction == Reduction.Norm) store<f64>(p, sqrt(load<f64>(p)));
  }
  const step = out.stride(0);
  convert(
    out.pointer + at * step,
    out.dtype,
    step,
    RESULTS,
    isSearch || isFloating(work) ? Dtype.Float64 : work,
    8,
    n,
  );
}

/**
 * `outer` has the result and two operands, `elements` the same two; only `Dot` needs them to
 * differ. `type` is what to compute in: a 64-bit type, or float32 but for a search.
 * `parameter` is a mean's divisor, or the index of a search's first element.
 */
export function reduce(
  outer: Walk,
  elements: Walk,
  kind: Reduction,
  type: Dtype,
  parameter: f64,
): void {
  reduction = kind;
  work = type;
  size = bytesOf(type);
  inner = elements;
  products = kind == Reduction.Dot || kind == Reduction.Norm;
  keyMask = (kind & 1 ? -1 : 0) ^ (type == Dtype.Uint64 ? i64.MIN_VALUE : 0);
  const isSearch = kind > Reduction.Max;
  assert(size == 8 || (type == Dtype.Float32 && !isSearch));
  // A search reports a position in row-major order, so it keeps the order of the axes.
  elements.simplify(isSearch ? -1 : 0);
  outer.simplify(0);
  const out = outer.operand(0);
  const a = outer.operand(1);
  const b = outer.operand(2);
  const length = outer.extent(0);
  const axis = elements.rank - 1;
  const count = elements.extent(axis);
  const spreadAlong = max(abs(elements.operand(0).stride(0)), abs(elements.operand(1).stride(0)));
  const spreadAcross = max(abs(a.stride(0)), abs(b.stride(0)));
  const across =
    !isSearch && !axis && (count < 16 ? length > count : length >= 8 && spreadAcross < spreadAlong);
  do {
    for (let at = 0; at < length;) {
      const n = min(length - at, size == 4 ? LEAF_BYTES / 4 : LEAF_BYTES / 8);
      const x = a.pointer + at * a.stride(0);
      const y = b.pointer + at * b.stride(0);
      if (across) {
        reduceAcross(PARTIAL_ROWS, outer, x, y, count, n);
        convert(RESULTS, size == 4 ? Dtype.Float64 : type, 8, PARTIAL_ROWS, type, size, n);
      } else {
        for (let i = 0; i < n; i++) {
          bestKey = i64.MAX_VALUE;
          bestPosition = position = 0;
          const bits = reduceAlong(axis, x + i * a.stride(0), y + i * b.stride(0), count);
          store<i64>(
            RESULTS + (i << 3),
            isSearch ? reinterpret<i64>(<f64>bestPosition + parameter) : bits,
          );
        }
      }
      storeResults(out, at, n, parameter);
      at += n;
    }
  } while (outer.nextRow());
}
