// Bogacki and Shampine's 3(2) pair, Appl. Math. Lett. 2 (1989) 321–325.

import { OMITTED } from "../../array/storage";
import { Allocator } from "../../memory/allocator";
import { Feature } from "../run/system";
import { Solver } from "../systems/solver";
import { allocateSystem } from "../systems/static";
import { Family, TableauHeader } from "../step/tableau";

@unmanaged
export class Bs3Method {
  @inline get features(): i32 {
    return Feature.Tolerance;
  }

  @inline get tableau(): TableauHeader {
    return changetype<TableauHeader>(COEFFICIENTS);
  }
}

@unmanaged
export class Bs3<T, N, S> extends Solver<T, N, S, Bs3Method> {
  /** A static extent needs no length. */
  static allocate<T, N, S>(allocator: Allocator, length: i32 = OMITTED): Bs3<T, N, S> {
    return changetype<Bs3<T, N, S>>(allocateSystem<T, N, S, Bs3Method>(allocator, length));
  }
}

// prettier-ignore
@lazy
const COEFFICIENTS = memory.data<f64>([
  // family, order, stages, slopes, dense terms
  Family.Explicit, 3, 3, 4, 0,
  // b
  2.0 / 9, 1.0 / 3, 4.0 / 9,
  // b − b̂
  -5.0 / 72, 1.0 / 12, 1.0 / 9, -0.125,
  // c, a
  0,
  0.5, 0.5,
  0.75, 0, 0.75,
]);
