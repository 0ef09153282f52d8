// In a Rosenbrock stage, the slope f becomes the solution k of
//   (I/γ − hJ) k = f + h·dᵢ·∂f/∂t + Σ Cᵢⱼ kⱼ.
// Row i of the further coefficients is dᵢ and then Cᵢ₀ … Cᵢ,ᵢ₋₁, and d₀ is γ.
// Lanes pivot differently, so each has its own matrix, in float64.

import { LinearSolver } from "../../linear/solver";
import { alignUp } from "../../memory/allocator";
import { at, put } from "../../memory/list";
import { Buffer, buffer, get, getRow, Row, set, slope } from "../run/block";
import { seats, System } from "../run/system";
import { coefficient } from "./bernstein";
import { advanceState, combine } from "./combine";
import { embeddedError } from "./explicit";
import { evaluateJacobian, hasSecant, jacobianBytes, jacobianColumn } from "./jacobian";
import { Kind, Method, methodOf } from "./method";
import { evaluateSlope, evaluateStage, setTime } from "./stages";
import { MAX_STAGES, triangleRow } from "./tableau";

/** Where the interpolant's error is estimated: near its largest, for stiff and other states. */
@inline
const CHECKED_THETA: f64 = 0.25;

/** The interpolant's weights there, and those of its derivative. */
@lazy
const CHECK_WEIGHTS = memory.data(2 * MAX_STAGES * 8, 8);

@inline
function couplingOf(method: Method, stage: i32): usize {
  return triangleRow(triangleRow(method.rows, method.slopes), stage);
}

/** A right-hand side, which the lanes' matrices follow. */
@inline
function workColumn<S extends System>(s: S): usize {
  return jacobianColumn(s, s.states + 2);
}

/** Rosenbrock methods, on the linear solver L. */
@unmanaged
export class Rosenbrock<S extends System, L extends LinearSolver> extends Kind<S> {
  @inline describe(s: S, method: Method): void {
    const n = <f64>s.states;
    method.degree = 1 + method.denseTerms;
    method.implicit = true;
    method.evaluations++;
    method.work += (n + 1) * <f64>(s.shape.work + s.states) + (n * n * n) / 3;
  }

  @inline workspaceBytes(s: S): f64 {
    const matrices = <f64>seats(s) * <f64>changetype<L>(0).bytes(s.states);
    return jacobianBytes(s) + <f64>alignUp(s.states << 3) + matrices;
  }

  @inline private matrixOf(s: S, lane: i32): L {
    const first = workColumn(s) + alignUp(s.states << 3);
    return changetype<L>(first + <usize>lane * changetype<L>(0).bytes(s.states));
  }

  @inline wasSingular(s: S, lane: i32): bool {
    return this.matrixOf(s, lane).singular;
  }

  advance(s: S): void {
    const method = methodOf(s);
    for (let stage = 0; stage < method.stages; stage++) {
      evaluateStage(s, stage);
      if (!stage) evaluateJacobian(s);
      for (let lane = 0; lane < seats(s); lane++) {
        const h = getRow(s, Row.Step, lane);
        if (h == 0) continue;
        if (!stage) this.factor(s, lane, h);
        this.solveStage(s, lane, h, stage);
      }
    }
    advanceState(s, method.weights, method.stages);
  }

  @inline private factor(s: S, lane: i32, h: f64): void {
    const matrix = this.matrixOf(s, lane),
      diagonal = 1 / at(couplingOf(methodOf(s), 0), 0),
      n = (matrix.size = s.states);
    for (let j = 0; j < n; j++) {
      const column = jacobianColumn(s, j);
      for (let i = 0; i < n; i++)
        matrix.set(i, j, (i == j ? diagonal : 0) - h * get(s, column, i, lane));
    }
    matrix.factor();
  }

  @inline private solveStage(s: S, lane: i32, h: f64, stage: i32): void {
    const n = s.states,
      x = workColumn(s),
      bytes = s.bufferBytes,
      k = slope(s, stage),
      coupling = couplingOf(methodOf(s), stage);
    for (let i = 0; i < n; i++) {
      let sum = get(s, k, i, lane) + h * at(coupling, 0) * get(s, jacobianColumn(s, n), i, lane);
      for (let earlier = s.slopes, c = coupling; earlier != k; earlier += bytes)
        sum += load<f64>((c += 8)) * get(s, earlier, i, lane);
      put(x, i, sum);
    }
    this.matrixOf(s, lane).solve(x);
    for (let i = 0; i < n; i++) set(s, k, i, lane, at(x, i));
  }

  @inline estimateError(s: S, index: i32): bool {
    if (index == 0) embeddedError(s);
    else if (index == 1) this.interpolationError(s);
    return index < 2;
  }

  /**
   * On a stiff problem the step's end can be exact while its middle is far off. So the interpolant
   * u is put into the equations, after Steinebach's Rodas5Pr (2024). Solving with the step's matrix
   * turns the residual f(u) − u′ into an error of u.
   */
  private interpolationError(s: S): void {
    const method = methodOf(s),
      theta = CHECKED_THETA,
      rates = CHECK_WEIGHTS + (MAX_STAGES << 3);
    for (let i = 0; i < method.stages; i++) {
      let p: f64 = 0,
        dp: f64 = 0;
      for (let term = method.denseTerms - 1; term >= 0; term--) {
        dp = dp * theta + p;
        p = p * theta + at(method.dense, term * method.slopes + i);
      }
      put(CHECK_WEIGHTS, i, theta * (at(method.weights, i) + (1 - theta) * p));
      put(rates, i, at(method.weights, i) + (1 - 2 * theta) * p + theta * (1 - theta) * dp);
    }
    const trial = buffer(s, Buffer.Trial),
      f = buffer(s, Buffer.Increment),
      x = workColumn(s);
    combine(s, trial, buffer(s, Buffer.State), CHECK_WEIGHTS, method.stages);
    setTime(s, theta);
    evaluateSlope(s, trial, f);
    combine(s, trial, 0, rates, method.stages);
    for (let lane = 0; lane < seats(s); lane++) {
      const h = getRow(s, Row.Step, lane);
      if (h == 0) continue;
      for (let i = 0; i < s.states; i++) put(x, i, h * get(s, f, i, lane) - get(s, trial, i, lane));
      this.matrixOf(s, lane).solve(x);
      for (let i = 0; i < s.states; i++) {
        // A secant may be far too steep, and would then hide the error that it causes.
        const plain = h * get(s, f, i, lane) - get(s, trial, i, lane);
        set(s, trial, i, lane, hasSecant(s, i, lane) ? plain : at(x, i));
      }
    }
  }

  /** The weights are θ bᵢ + θ(1 − θ) Pᵢ(θ). */
  controlWeight(method: Method, point: i32, i: i32): f64 {
    let weight = at(method.weights, i) * coefficient(1, 0, point, method.degree);
    for (let term = 0; term < method.denseTerms; term++) {
      weight +=
        at(method.dense, term * method.slopes + i) * coefficient(1 + term, 1, point, method.degree);
    }
    return weight;
  }
}
