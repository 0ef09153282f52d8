import { multiplyBlock } from "../sparse/block-product";
import { SparseMatrix } from "../sparse/matrix";
import { multiplyVector } from "../sparse/product";

/** Y ← A·X for `width` vectors, side by side in row-major blocks that do not overlap. */
export function multiplySparse(matrix: SparseMatrix, y: usize, x: usize, width: i32): void {
  if (width == 1) multiplyVector(matrix, y, x);
  else if (matrix.valueShift == alignof<f32>()) multiplyBlock<f32>(matrix, y, x, width);
  else multiplyBlock<f64>(matrix, y, x, width);
}
