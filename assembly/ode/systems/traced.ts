// A system whose arithmetic is not done but reported to the host, which builds a graph of it.
// That is how a step is fused with a model's equations: from the code that every other system runs.

import { Op } from "../../tape/op";
import { Feature, System, Task } from "../run/system";

/** These take and give the numbers of the host's nodes. */
@external("host", "traceOperation")
declare function traceOperation(op: Op, a: usize, b: usize): usize;

@external("host", "traceConstant")
declare function traceConstant(value: f64): usize;

@external("host", "traceLoad")
declare function traceLoad(address: usize): usize;

@external("host", "traceStore")
declare function traceStore(address: usize, value: usize): void;

@external("host", "traceTask")
declare function traceTask(task: Task, input: usize, output: usize): void;

/** A pack, as simd/pack.ts and run/packs.ts use one. It is a number, and has no memory. */
@unmanaged
class Term {
  private apply(op: Op, other: Term): Term {
    return changetype<Term>(traceOperation(op, changetype<usize>(this), changetype<usize>(other)));
  }

  @inline @operator("+") add(other: Term): Term {
    return this.apply(Op.Add, other);
  }

  @inline @operator("-") subtract(other: Term): Term {
    return this.apply(Op.Subtract, other);
  }

  @inline @operator("*") multiply(other: Term): Term {
    return this.apply(Op.Multiply, other);
  }

  @inline @operator("/") divide(other: Term): Term {
    return this.apply(Op.Divide, other);
  }

  @inline abs(): Term {
    return this.apply(Op.Abs, this);
  }

  @inline larger(other: Term): Term {
    return this.apply(Op.Larger, other);
  }

  @inline max(other: Term): Term {
    return this.apply(Op.Max, other);
  }

  @inline constant(value: f64): Term {
    return changetype<Term>(traceConstant(value));
  }

  @inline load(address: usize): Term {
    return changetype<Term>(traceLoad(address));
  }

  @inline store(address: usize): void {
    traceStore(address, changetype<usize>(this));
  }
}

/** It has one lane, and its block's addresses only name places. */
@unmanaged
export class TracedSystem extends System {
  @inline get features(): i32 {
    const controls = Feature.Tolerance | Feature.Classic | Feature.Courant;
    return controls | Feature.Verlet | Feature.Surveys | Feature.Unfused;
  }

  @inline get states(): i32 {
    return this.shape.states;
  }

  @inline get narrow(): bool {
    return this.shape.narrow != 0;
  }

  @inline get lanes(): i32 {
    return 1;
  }

  @inline evaluate(task: Task, input: usize, output: usize): void {
    traceTask(task, input, output);
  }

  @inline allocateLater(_bytes: f64): usize {
    return 0;
  }

  @inline trace<Loop>(a: usize, b: usize, c: usize, d: usize): void {
    changetype<Loop>(0).run<f64, Term, TracedSystem>(this, a, b, c, d);
  }

  @inline traceRow<Body>(value: f64): void {
    changetype<Body>(0).at<Term, TracedSystem>(this, 0, value);
  }
}
