// Dormand and Prince's 5(4) pair, J. Comput. Appl. Math. 6 (1980) 19–26, with Shampine's
// interpolant of order 4.

import { OMITTED } from "../../array/storage";
import { Allocator } from "../../memory/allocator";
import { Feature } from "../run/system";
import { Solver } from "../systems/solver";
import { allocateSystem } from "../systems/static";
import { Family, TableauHeader } from "../step/tableau";

@unmanaged
export class Dopri5Method {
  @inline get features(): i32 {
    return Feature.Tolerance;
  }

  @inline get tableau(): TableauHeader {
    return changetype<TableauHeader>(COEFFICIENTS);
  }
}

@unmanaged
export class Dopri5<T, N, S> extends Solver<T, N, S, Dopri5Method> {
  /** A static extent needs no length. */
  static allocate<T, N, S>(allocator: Allocator, length: i32 = OMITTED): Dopri5<T, N, S> {
    return changetype<Dopri5<T, N, S>>(allocateSystem<T, N, S, Dopri5Method>(allocator, length));
  }
}

// prettier-ignore
@lazy
const COEFFICIENTS = memory.data<f64>([
  // family, order, stages, slopes, dense terms
  Family.Explicit, 5, 6, 7, 1,
  // b
  35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84,
  // b − b̂
  71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40,
  // interpolant
  -12715105075.0 / 11282082432, 0, 87487479700.0 / 32700410799, -10690763975.0 / 1880347072,
    701980252875.0 / 199316789632, -1453857185.0 / 822651844, 69997945.0 / 29380423,
  // c, a
  0,
  0.2, 0.2,
  0.3, 3.0 / 40, 9.0 / 40,
  0.8, 44.0 / 45, -56.0 / 15, 32.0 / 9,
  8.0 / 9, 19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729,
  1, 9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656,
]);
