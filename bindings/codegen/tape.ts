import { Instruction, Op, Routine } from "../generated/abi.js";
import { views } from "../runtime/memory.js";
import { Leaf, type Node, type Place } from "../expr/graph.js";
import { assignRegisters, schedule, type Program } from "./program.js";

/** A program as instructions for the interpreter. It holds no wasm memory. */
export class Tape {
  /** Rows of scratch memory: constants, then temporaries. */
  readonly rows: number;
  private readonly constants: Node[];
  /** Offsets into bank 0 count rows here, because only `write` knows a row's length. */
  private readonly code: Uint32Array;

  constructor(program: Program) {
    const { body, places } = schedule(program);
    const steps = fuseProducts(body, places);
    this.constants = body.filter((node) => node.op === Leaf.Constant);
    const homes = new Map<Node, Place>(
      this.constants.map((node, offset) => [node, { bank: 0, offset }]),
    );

    const { registers, count } = assignRegisters(
      [...steps.keys()],
      (node) => steps.get(node)!.args,
    );
    this.rows = this.constants.length + count;

    const words: number[] = [];
    const emit = (op: number, narrow: boolean, out: Place, args: readonly Node[]): void => {
      const at = words.length;
      words[at + Instruction.op / 4] = op;
      words[at + Instruction.laneBytes / 4] = narrow ? 4 : 8;
      const operands = [0, 1, 2].map((i) => args[i] ?? args[0]).map((arg) => homes.get(arg) ?? arg);
      [out, ...operands].forEach(({ bank, offset }, i) => {
        words[at + Instruction.outBank / 4 + 2 * i] = bank;
        words[at + Instruction.outOffset / 4 + 2 * i] = offset;
      });
    };
    for (const [node, { op, args }] of steps) {
      // A result is computed straight into its first place.
      const home = places.get(node)?.[0] ?? {
        bank: 0,
        offset: this.constants.length + registers[node.id],
      };
      emit(op, node.narrow, home, args);
      homes.set(node, home);
    }
    for (const [place, value] of program.stores) {
      if (homes.get(value) !== place) emit(Op.Copy, value.narrow, place, [value]);
    }
    this.code = Uint32Array.from(words);
  }

  /** The memory that `write` needs; a multiple of 16. */
  bytes(lanes: number): number {
    return this.rows * rowBytes(lanes) + Math.ceil(this.code.byteLength / 16) * 16;
  }

  /** Lays the tape out at `pointer` for blocks of up to `lanes`, and fills in the `routine`. */
  write(routine: number, pointer: number, lanes: number): void {
    const { u32, f32, f64 } = views();
    const stride = rowBytes(lanes);
    this.constants.forEach(({ narrow, value }, row) => {
      const start = (pointer + row * stride) / (narrow ? 4 : 8);
      (narrow ? f32 : f64).fill(value, start, start + stride / 8);
    });
    const first = pointer + this.rows * stride;
    const end = first + this.code.byteLength;
    u32.set(this.code, first / 4);
    for (let at = first; at < end; at += Instruction.BYTES) {
      for (
        let bank = (at + Instruction.outBank) / 4;
        bank <= (at + Instruction.cBank) / 4;
        bank += 2
      ) {
        if (!u32[bank]) u32[bank + 1] *= stride;
      }
    }
    u32[(routine + Routine.slot) / 4] = 0;
    u32[(routine + Routine.first) / 4] = first;
    u32[(routine + Routine.end) / 4] = end;
    u32[(routine + Routine.scratch) / 4] = pointer;
  }
}

/** Room for float64 lanes, in whole vectors of float32. */
const rowBytes = (lanes: number): number => Math.ceil(lanes / 4) * 32;

type Step = Pick<Node, "op" | "args">;

/** The operations of `order`, with a product that only one sum uses folded into that sum. */
function fuseProducts(order: readonly Node[], stored: Map<Node, Place[]>): Map<Node, Step> {
  const uses = new Map<Node, number>();
  for (const { args } of order) for (const arg of args) uses.set(arg, (uses.get(arg) ?? 0) + 1);
  const isSpare = (node: Node): boolean =>
    node.op === Op.Multiply && uses.get(node) === 1 && !stored.has(node);

  const steps = new Map<Node, Step>();
  for (const node of order) {
    if (node.op < 0) continue;
    let { op, args } = node;
    if (op === Op.Add && isSpare(args[1])) args = [args[1], args[0]];
    if ((op === Op.Add || op === Op.Subtract) && isSpare(args[0])) {
      steps.delete(args[0]);
      op = op === Op.Add ? Op.MultiplyAdd : Op.MultiplySubtract;
      args = [...args[0].args, args[1]];
    }
    steps.set(node, { op, args });
  }
  return steps;
}
