// Merson's method, of order 4 with an error estimate (Merson, 1957).

import { OMITTED } from "../../array/storage";
import { Allocator } from "../../memory/allocator";
import { Feature } from "../run/system";
import { Solver } from "../systems/solver";
import { allocateSystem } from "../systems/static";
import { Family, TableauHeader } from "../step/tableau";

@unmanaged
export class MersonMethod {
  @inline get features(): i32 {
    return Feature.Tolerance | Feature.Classic;
  }

  @inline get tableau(): TableauHeader {
    return changetype<TableauHeader>(COEFFICIENTS);
  }
}

@unmanaged
export class Merson<T, N, S> extends Solver<T, N, S, MersonMethod> {
  /** A static extent needs no length. */
  static allocate<T, N, S>(allocator: Allocator, length: i32 = OMITTED): Merson<T, N, S> {
    return changetype<Merson<T, N, S>>(allocateSystem<T, N, S, MersonMethod>(allocator, length));
  }
}

// prettier-ignore
@lazy
const COEFFICIENTS = memory.data<f64>([
  // family, order, stages, slopes, dense terms
  Family.Explicit, 4, 5, 6, 0,
  // b
  1.0 / 6, 0, 0, 2.0 / 3, 1.0 / 6,
  // b − b̂
  1.0 / 15, 0, -0.3, 4.0 / 15, -1.0 / 30, 0,
  // c, a
  0,
  1.0 / 3, 1.0 / 3,
  1.0 / 3, 1.0 / 6, 1.0 / 6,
  0.5, 0.125, 0, 0.375,
  1, 0.5, 0, -1.5, 2,
]);
