// The error of a try, as one number for each lane.

import { absolute, add, divide, larger, maximum, multiply, subtract } from "../../simd/pack";
import { Buffer, buffer, floorSlot, get, Row, row } from "../run/block";
import { extent, overStates, read, stride, write } from "../run/packs";
import { Control } from "../run/settings";
import { Feature, has, hasTolerance, isFixed, keepsScales, System } from "../run/system";

/** `larger` keeps its first operand if either is NaN, so a NaN peak stays and counts for nothing. */
@inline
function tolerance<T, V>(rtol: V, size: V, floor: V, peakTolerance: V, peak: V): V {
  const atol = larger<T, V>(floor, multiply<T, V>(peakTolerance, peak));
  return add<T, V>(atol, multiply<T, V>(rtol, size));
}

/** What state i may be off by in one lane's try. */
export function toleranceOf<S extends System>(s: S, i: i32, lane: i32): f64 {
  return tolerance<f64, f64>(
    s.settings.rtol,
    abs(get(s, buffer(s, Buffer.State), i, lane)),
    get(s, buffer(s, Buffer.Floor), i, lane),
    get(s, row(s, Row.PeakTolerance), 0, lane),
    keepsScales<S>() ? get(s, buffer(s, Buffer.Peak), i, lane) : 0,
  );
}

@inline
function uniform<T, V>(address: usize): V {
  if (isVector<V>()) return v128.load_splat<T>(address);
  else return read<V>(address);
}

/** Turns the estimate in Buffer.Trial into each state's share, or NaN if it is not finite. */
@unmanaged
class Weigh {
  @inline run<T, V, S>(s: S, _a: usize, _b: usize, _c: usize, _d: usize): void {
    const bytes = s.bufferBytes,
      fixed = isFixed(s),
      tolerant = hasTolerance(s);
    const rtol = uniform<T, V>(row(s, Row.RelativeTolerance)),
      peakTolerance = uniform<T, V>(row(s, Row.PeakTolerance));
    for (let i = s.buffers, end = i + extent<T, V, S>(s); i < end; i += stride<T, V>()) {
      const next = read<V>(i + bytes * Buffer.Next);
      let share = subtract<T, V>(next, next);
      if (tolerant) {
        const size = absolute<T, V>(read<V>(i + bytes * Buffer.State));
        let peak = subtract<T, V>(size, size);
        if (keepsScales<S>()) {
          peak = larger<T, V>(read<V>(i + bytes * Buffer.Peak), size);
          write<V>(i + bytes * Buffer.Peak, peak);
        }
        const reach = larger<T, V>(size, absolute<T, V>(next));
        const scale = tolerance<T, V>(
          rtol,
          reach,
          read<V>(i + bytes * floorSlot<S>()),
          peakTolerance,
          peak,
        );
        const ratio = divide<T, V>(read<V>(i + bytes * Buffer.Trial), scale);
        share = add<T, V>(multiply<T, V>(ratio, ratio), share);
      } else if (!fixed)
        share = add<T, V>(absolute<T, V>(read<V>(i + bytes * Buffer.Trial)), share);
      write<V>(i + bytes * Buffer.Trial, share);
    }
  }
}

/** Folds the shares in the states' order, so that a member has the bits that it has alone. */
@unmanaged
class Fold {
  @inline run<T, V, S>(s: S, isFirst: usize, _b: usize, _c: usize, _d: usize): void {
    const rowBytes = s.rowBytes;
    if (isVector<V>() && rowBytes < 16) return this.over<T, T, S>(s, isFirst, 0);
    for (let i: usize = 0; i < rowBytes; i += stride<T, V>()) this.over<T, V, S>(s, isFirst, i);
  }

  @inline over<T, V, S>(s: S, isFirst: usize, offset: usize): void {
    const summed =
      !has<S>(Feature.Classic | Feature.Courant) || s.settings.control <= Control.Tolerance;
    const rowBytes = s.rowBytes,
      error = row(s, Row.Error) + offset;
    let at = buffer(s, Buffer.Trial) + offset;
    let norm = read<V>(at);
    for (let left = s.states; --left;) {
      const share = read<V>((at += rowBytes));
      norm = summed ? add<T, V>(norm, share) : maximum<T, V>(norm, share);
    }
    write<V>(error, isFirst ? norm : maximum<T, V>(read<V>(error), norm));
  }
}

/** Row.Error ← the norm of the estimate in Buffer.Trial, or of an earlier one that is larger. */
@inline
export function measureError<S extends System>(s: S, isFirst: bool): void {
  overStates<Weigh, S>(s);
  overStates<Fold, S>(s, usize(isFirst));
}
