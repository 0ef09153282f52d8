// Euler's method, of order 1.

import { OMITTED } from "../../array/storage";
import { Allocator } from "../../memory/allocator";
import { Feature } from "../run/system";
import { Solver } from "../systems/solver";
import { allocateSystem } from "../systems/static";
import { Family, TableauHeader } from "../step/tableau";

@unmanaged
export class EulerMethod {
  @inline get features(): i32 {
    return Feature.Courant;
  }

  @inline get tableau(): TableauHeader {
    return changetype<TableauHeader>(COEFFICIENTS);
  }
}

@unmanaged
export class Euler<T, N, S> extends Solver<T, N, S, EulerMethod> {
  /** A static extent needs no length. */
  static allocate<T, N, S>(allocator: Allocator, length: i32 = OMITTED): Euler<T, N, S> {
    return changetype<Euler<T, N, S>>(allocateSystem<T, N, S, EulerMethod>(allocator, length));
  }
}

// prettier-ignore
@lazy
const COEFFICIENTS = memory.data<f64>([
  // family, order, stages, slopes, dense terms
  Family.Explicit, 1, 1, 2, 0,
  // b
  1,
  // h·f, for the Courant limit
  1, 0,
  // c, a
  0,
]);
