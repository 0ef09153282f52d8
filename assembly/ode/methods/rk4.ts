// The classical Runge–Kutta method, of order 4 (Kutta, 1901).

import { OMITTED } from "../../array/storage";
import { Allocator } from "../../memory/allocator";

import { Solver } from "../systems/solver";
import { allocateSystem } from "../systems/static";
import { Family, TableauHeader } from "../step/tableau";

@unmanaged
export class Rk4Method {
  @inline get features(): i32 {
    return 0;
  }

  @inline get tableau(): TableauHeader {
    return changetype<TableauHeader>(COEFFICIENTS);
  }
}

@unmanaged
export class Rk4<T, N, S> extends Solver<T, N, S, Rk4Method> {
  /** A static extent needs no length. */
  static allocate<T, N, S>(allocator: Allocator, length: i32 = OMITTED): Rk4<T, N, S> {
    return changetype<Rk4<T, N, S>>(allocateSystem<T, N, S, Rk4Method>(allocator, length));
  }
}

// prettier-ignore
@lazy
const COEFFICIENTS = memory.data<f64>([
  // family, order, stages, slopes, dense terms
  Family.Explicit, 4, 4, 5, 0,
  // b
  1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6,
  // no error estimate
  0, 0, 0, 0, 0,
  // c, a
  0,
  0.5, 0.5,
  0.5, 0, 0.5,
  1, 0, 0, 1,
]);
