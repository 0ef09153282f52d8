// Position Verlet (drift, kick, drift), of order 2. It is symplectic where forces depend on
// positions alone. The static solver takes the first half of the state as the positions, and the
// second half as their velocities.

import { OMITTED } from "../../array/storage";
import { Allocator } from "../../memory/allocator";
import { Feature } from "../run/system";
import { Solver } from "../systems/solver";
import { allocateSystem } from "../systems/static";
import { Family, TableauHeader } from "../step/tableau";

@unmanaged
export class VerletMethod {
  @inline get features(): i32 {
    return Feature.Verlet;
  }

  @inline get tableau(): TableauHeader {
    return changetype<TableauHeader>(COEFFICIENTS);
  }
}

@unmanaged
export class Verlet<T, N, S> extends Solver<T, N, S, VerletMethod> {
  /** A static extent needs no length. */
  static allocate<T, N, S>(allocator: Allocator, length: i32 = OMITTED): Verlet<T, N, S> {
    return changetype<Verlet<T, N, S>>(allocateSystem<T, N, S, VerletMethod>(allocator, length));
  }
}

// prettier-ignore
@lazy
const COEFFICIENTS = memory.data<f64>([
  // family, order, stages, slopes, dense terms
  Family.Verlet, 2, 2, 3, 0,
  // b
  0, 1,
  // no error estimate
  0, 0, 0,
  // c, a
  0,
  0.5, 0.5,
]);
