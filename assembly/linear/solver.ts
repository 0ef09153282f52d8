/**
 * A square float64 matrix that is filled, factored in place and then solved with. An instance is
 * the start of `bytes(n)` bytes. Callers take the solver as a type argument.
 */
@unmanaged
export abstract class LinearSolver {
  /** The number of rows. */
  size: i32;
  /** `factor` met a zero pivot. */
  singular: bool;

  /** The memory for n rows, a multiple of 16. It may be called on a null pointer. */
  abstract bytes(n: i32): usize;

  /** Every entry must be set before each `factor`. */
  abstract set(row: i32, column: i32, value: f64): void;

  abstract factor(): void;

  /** x ← A⁻¹x, for a list of `size` float64. */
  abstract solve(x: usize): void;
}
