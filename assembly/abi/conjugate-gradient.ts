import { advanceGradient, GradientSolve, GradientStatus } from "../sparse/conjugate-gradient";

export { GradientVector } from "../sparse/conjugate-gradient";

export function conjugateGradient(solve: GradientSolve): GradientStatus {
  const isSingle = solve.matrix.valueShift == alignof<f32>();
  return isSingle ? advanceGradient<f32>(solve) : advanceGradient<f64>(solve);
}
