// A method is a list of float64 in static memory:
//   the header below;
//   b, one weight per stage;
//   the error weights b − b̂, one per stage and one for the slope at the step's end;
//   the interpolant: `denseTerms` rows of one weight per slope (see the kind's `controlWeight`);
//   for each slope i from 0, its node cᵢ and then aᵢ₀ … aᵢ,ᵢ₋₁.
// Slope number `stages` is always f at the step's end, and needs no row unless others follow it.
// A kind of method that needs more coefficients puts them after the last slope's row.

/** Of a user's tableau. */
@lazy
export const MAX_STAGES: i32 = 32;

/** The kinds of method; kinds.ts has the type of each. */
export enum Family {
  Explicit,
  Rosenbrock,
  Verlet,
}

@unmanaged
export class TableauHeader {
  family: f64;
  order: f64;
  /** Slopes that advance the state. */
  stages: f64;
  /** All slopes, with those that only the error or the interpolant needs. */
  slopes: f64;
  denseTerms: f64;

  @inline get weights(): usize {
    return changetype<usize>(this) + offsetof<TableauHeader>();
  }

  @inline get errorWeights(): usize {
    return this.weights + ((<i32>this.stages) << 3);
  }

  @inline get dense(): usize {
    return this.errorWeights + ((<i32>this.stages + 1) << 3);
  }

  @inline get rows(): usize {
    return this.dense + ((<i32>(this.denseTerms * this.slopes)) << 3);
  }
}

/** Row i of a triangle whose row i has i + 1 numbers. */
@inline
export function triangleRow(triangle: usize, i: i32): usize {
  return triangle + ((i * (i + 1)) << 2);
}
