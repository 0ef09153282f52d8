// The explicit midpoint rule, of order 2 (Runge, 1895).

import { OMITTED } from "../../array/storage";
import { Allocator } from "../../memory/allocator";

import { Solver } from "../systems/solver";
import { allocateSystem } from "../systems/static";
import { Family, TableauHeader } from "../step/tableau";

@unmanaged
export class MidpointMethod {
  @inline get features(): i32 {
    return 0;
  }

  @inline get tableau(): TableauHeader {
    return changetype<TableauHeader>(COEFFICIENTS);
  }
}

@unmanaged
export class Midpoint<T, N, S> extends Solver<T, N, S, MidpointMethod> {
  /** A static extent needs no length. */
  static allocate<T, N, S>(allocator: Allocator, length: i32 = OMITTED): Midpoint<T, N, S> {
    return changetype<Midpoint<T, N, S>>(
      allocateSystem<T, N, S, MidpointMethod>(allocator, length),
    );
  }
}

// prettier-ignore
@lazy
const COEFFICIENTS = memory.data<f64>([
  // family, order, stages, slopes, dense terms
  Family.Explicit, 2, 2, 3, 0,
  // b
  0, 1,
  // no error estimate
  0, 0, 0,
  // c, a
  0,
  0.5, 0.5,
]);
