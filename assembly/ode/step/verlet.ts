import { Buffer, buffer, slope } from "../run/block";
import { overStates, read, stride, write } from "../run/packs";
import { Trait } from "../run/shape";
import { System, Task } from "../run/system";
import { addIncrement, combine } from "./combine";
import { evaluateStages, hermiteWeight } from "./explicit";
import { Kind, Method, methodOf } from "./method";
import { setTime } from "./stages";

/** The weights of the positions' rates at the two ends of the step. */
@lazy
const TRAPEZOID = memory.data<f64>([0.5, 0, 0.5]);

@unmanaged
class CopyPositions {
  @inline run<T, V, S>(s: S, to: usize, from: usize, _c: usize, _d: usize): void {
    const bytes = s.rowBytes;
    for (let i: usize = 0; i < <usize>s.states; i++) {
      if (load<u8>(s.shape.traits + i) == Trait.None) continue;
      // A row of one lane is shorter than a vector.
      if (isVector<V>() && bytes < 16) store<T>(to + i * bytes, load<T>(from + i * bytes));
      else {
        for (let at = i * bytes; at < (i + 1) * bytes; at += stride<T, V>())
          write<V>(to + at, read<V>(from + at));
      }
    }
  }
}

/**
 * Drift, kick, drift: the midpoint rule for the velocities, and then the trapezoidal rule for the
 * positions, whose rates read no position.
 */
@unmanaged
export class Verlet<S extends System> extends Kind<S> {
  @inline describe(_s: S, method: Method): void {
    method.degree = 3;
    method.partitioned = true;
  }

  @inline workspaceBytes(_s: S, _method: Method): f64 {
    return 0;
  }

  advance(s: S): void {
    const increment = buffer(s, Buffer.Increment),
      trial = buffer(s, Buffer.Trial);
    evaluateStages(s);
    combine(s, increment, 0, methodOf(s).weights, 2);
    addIncrement(s);
    setTime(s, 1);
    s.evaluate(Task.Drift, buffer(s, Buffer.Next), slope(s, 2));
    combine(s, trial, 0, TRAPEZOID, 3);
    overStates<CopyPositions, S>(s, increment, trial);
    addIncrement(s);
  }

  @inline estimateError(_s: S, _index: i32): bool {
    return false;
  }

  @inline controlWeight(method: Method, point: i32, i: i32): f64 {
    return hermiteWeight(method, point, i);
  }
}
