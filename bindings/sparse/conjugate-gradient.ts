import { uninitialised } from "../array/allocate.js";
import { typeNamed } from "../array/dtype.js";
import type { NDArray } from "../array/ndarray.js";
import { GradientSolve, GradientStatus, GradientVector } from "../generated/abi.js";
import { conjugateGradientPart } from "../generated/parts.js";
import { ShapeError, SolveError, type FailureReason } from "../runtime/errors.js";
import { views, withScratch } from "../runtime/memory.js";
import { checkInteger, checkOptions, reject, show } from "../runtime/validate.js";
import { field, setFields } from "./layout.js";
import { SparseMatrix, type SparseDType } from "./matrix.js";
import { toNumberLists, type Numbers } from "./operands.js";

/** When `conjugateGradient` stops, and where it starts. */
export interface ConjugateGradientOptions {
  /** The residual to reach. Default: 1e-8, or 1e-4 in float32. */
  rtol?: number;
  /** Default: ten times the number of rows. */
  maxIterations?: number;
  /** The first guess. Default: zeros. */
  initial?: Numbers;
}

/** What `conjugateGradient` found. */
export interface ConjugateGradientResult<D extends SparseDType = SparseDType> {
  x: NDArray<D, [number]>;
  iterations: number;
  /** ‖b − A·x‖ / ‖b‖. */
  residual: number;
}

const where = "conjugateGradient";

/**
 * Solves A·x = b for a symmetric positive definite A, with a Jacobi preconditioner. A failure is a
 * `SolveError`, whose `partial` has `x` as a typed array.
 */
export function conjugateGradient<D extends SparseDType>(
  A: SparseMatrix<D>,
  b: Numbers,
  options?: ConjugateGradientOptions,
): ConjugateGradientResult<D> {
  if (!(A instanceof SparseMatrix)) reject(`${where}: A`, "a matrix made by sparse()", A);
  checkOptions(where, options, ["rtol", "maxIterations", "initial"]);
  const [n, columns] = A.shape;
  if (n !== columns) throw new ShapeError(`${where}: A must be square, not ${show(A.shape)}`);
  const type = typeNamed(A.dtype, where);
  const {
    rtol = type.size === 4 ? 1e-4 : 1e-8,
    maxIterations = Math.min(10 * n, 2 ** 31 - 1),
    initial,
  } = options ?? {};
  if (typeof rtol !== "number" || !(rtol >= 0))
    reject(`${where}: rtol`, "a number from 0 up", rtol);
  checkInteger(`${where}: maxIterations`, maxIterations);
  const given = toNumberLists(where, initial === undefined ? { b } : { b, initial });
  for (const [name, { length }] of Object.entries(given)) {
    if (length !== n)
      throw new ShapeError(`${where}: ${name} has ${length} elements, but A is ${show(A.shape)}`);
  }

  const vectorBytes = Math.ceil((n * type.size) / 16) * 16;
  const workspaceBytes = GradientVector.Count * vectorBytes;
  return withScratch(workspaceBytes + GradientSolve.BYTES, where, (workspace) => {
    const solve = workspace + workspaceBytes;
    const vector = (which: GradientVector): Float64Array =>
      new type.Typed(views().buffer, workspace + which * vectorBytes, n) as Float64Array;
    views().u8.fill(0, workspace, solve + GradientSolve.BYTES);
    vector(GradientVector.B).set(given.b);
    vector(GradientVector.X).set(given.initial ?? []);
    views().f64[(solve + GradientSolve.rtol) >>> 3] = rtol;
    setFields(solve, {
      [GradientSolve.matrix]: A.pointer(where),
      [GradientSolve.workspace]: workspace,
      [GradientSolve.vectorBytes]: vectorBytes,
      [GradientSolve.maxIterations]: maxIterations,
    });
    let status;
    do status = conjugateGradientPart().conjugateGradient(solve);
    while (status === GradientStatus.Running);

    const iterations = field(solve, GradientSolve.iterations);
    const residual = views().f64[(solve + GradientSolve.residual) >>> 3];
    if (status === GradientStatus.Converged) {
      const x = uninitialised(type, [n], where);
      (x.data as Float64Array).set(vector(GradientVector.X));
      return { x: x as never, iterations, residual };
    }
    const [reason, cause] = explain(status, A, field(solve, GradientSolve.badRow));
    const progress = iterations
      ? ` after ${iterations} iterations, at residual ${residual.toPrecision(3)}`
      : "";
    const partial = { x: vector(GradientVector.X).slice(), iterations, residual };
    throw new SolveError(`${where}: stopped${progress}: ${cause}`, reason, NaN, partial);
  });
}

function explain(status: GradientStatus, A: SparseMatrix, row: number): [FailureReason, string] {
  const indefinite = "A is not positive definite";
  switch (status) {
    case GradientStatus.MaxIterations:
      return [
        "max-iterations",
        "reached maxIterations; raise it or rtol, and check that A is symmetric",
      ];
    case GradientStatus.Stagnated:
      return ["stagnated", `rounding in ${A.dtype} allows no smaller residual; raise rtol`];
    case GradientStatus.Breakdown:
      return ["breakdown", `breakdown, since ${indefinite}`];
    case GradientStatus.BadDiagonal:
      return ["breakdown", `${indefinite}: element (${row}, ${row}) is ${A.get(row, row)}`];
    default:
      return ["non-finite", "A, b or initial holds NaN or ∞, or the solution overflows"];
  }
}
