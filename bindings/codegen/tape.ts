import { Instruction, Op, Routine } from "../generated/abi.js";
import { views } from "../runtime/memory.js";
import { Leaf, type Node, type Place } from "../expr/graph.js";
import { assignRegisters, idsIn, schedule, type Program } from "./program.js";

/** A program as instructions for the interpreter. It holds no wasm memory. */
export class Tape {
  /** Rows of scratch memory: constants, then temporaries. */
  readonly rows: number;
  private readonly constants: Node[];
  /** Offsets into bank 0 count rows here, because only `write` knows a row's length. */
  private readonly code: Uint32Array;

  constructor(program: Program) {
    const { body, places } = schedule(program);
    const [order, steps] = fuseProducts(body, places);
    this.constants = body.filter((node) => node.op === Leaf.Constant);
    const homes: (Place | undefined)[] = Array(steps.length).fill(undefined);
    this.constants.forEach(({ id }, offset) => (homes[id] = { bank: 0, offset }));

    const { registers, count } = assignRegisters(order, ({ id }) => steps[id]!.args);
    this.rows = this.constants.length + count;

    const words = new Uint32Array(((order.length + program.stores.length) * Instruction.BYTES) / 4);
    let at = 0;
    const emit = (op: number, narrow: boolean, out: Place, args: readonly Node[]): void => {
      words[at + Instruction.op / 4] = op;
      words[at + Instruction.laneBytes / 4] = narrow ? 4 : 8;
      for (let i = 0; i < 4; i++) {
        const operand = args[i > 0 && i <= args.length ? i - 1 : 0];
        const { bank, offset } = i ? (homes[operand.id] ?? operand) : out;
        words[at + Instruction.outBank / 4 + 2 * i] = bank;
        words[at + Instruction.outOffset / 4 + 2 * i] = offset;
      }
      at += Instruction.BYTES / 4;
    };
    for (const node of order) {
      // A result is computed straight into its first place.
      const home = places.get(node)?.[0] ?? {
        bank: 0,
        offset: this.constants.length + registers[node.id],
      };
      const { op, args } = steps[node.id]!;
      emit(op, node.narrow, home, args);
      homes[node.id] = home;
    }
    for (const [place, value] of program.stores) {
      if (homes[value.id] !== place) emit(Op.Copy, value.narrow, place, [value]);
    }
    this.code = words.subarray(0, at);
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

/** The operations of `order` and, by id, what each does: a product that only one sum uses is folded into that sum. */
function fuseProducts(
  order: readonly Node[],
  stored: Map<Node, Place[]>,
): [Node[], (Step | undefined)[]] {
  const uses = new Int32Array(idsIn(order));
  for (const { args } of order) for (const arg of args) uses[arg.id]++;
  const isSpare = (node: Node): boolean =>
    node.op === Op.Multiply && uses[node.id] === 1 && !stored.has(node);

  const steps: (Step | undefined)[] = Array(uses.length).fill(undefined);
  for (const node of order) {
    if (node.op < 0) continue;
    const { op } = (steps[node.id] = node);
    const args = op === Op.Add && isSpare(node.args[1]) ? node.args.toReversed() : node.args;
    if ((op !== Op.Add && op !== Op.Subtract) || !isSpare(args[0])) continue;
    steps[args[0].id] = undefined;
    steps[node.id] = {
      op: op === Op.Add ? Op.MultiplyAdd : Op.MultiplySubtract,
      args: [...args[0].args, args[1]],
    };
  }
  return [order.filter(({ id }) => steps[id]), steps];
}
