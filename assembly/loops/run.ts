// Runs an Image. K has the kernels: `isCompiled(image, kernel)`, `runKernel(image, kernel, banks,
// lanes)`, and `hasProducts`, without which the sparse code is not linked.

import { recordAt } from "../memory/list";
import { int32At } from "../sparse/layout";
import { SparseMatrix } from "../sparse/matrix";
import { multiplyVector } from "../sparse/product";
import { multiplyTriple } from "../sparse/triple-product";
import { Access, Bank, GRAIN, Image, KernelBank, Loop, LoopKind, Stream } from "./image";
import { gather, scatter, spread } from "./move";
import { least, total } from "./reduce";

@lazy
const BANKS = memory.data(4 * (Bank.Image + 1), 4);

@inline
export function setBank(bank: Bank, address: usize): void {
  store<usize>(BANKS + (bank << 2), address);
}

@inline
function bankAt(bank: Bank): usize {
  return load<usize>(BANKS + (bank << 2));
}

/** Where stream k starts in a run. */
@inline
function startOf(stream: Stream, run: usize, k: i32): usize {
  return bankAt(stream.bank) + int32At(run, 1 + k);
}

/** A matrix has pointers of its own, which follow the image to wherever it was put. */
function relocate(image: Image): void {
  const base = changetype<usize>(image),
    list = base + image.pointers;
  for (let k = int32At(list, 0); k; k--) {
    const pointer = base + int32At(list, k);
    store<usize>(pointer, load<usize>(pointer) + base - image.base);
  }
  image.base = base;
}

function map<K>(kernels: K, image: Image, loop: Loop): void {
  const base = changetype<usize>(image),
    banks = bankAt(Bank.Work) + image.banks,
    rows = bankAt(Bank.Work) + image.rows,
    streams = base + loop.streams,
    loads = loop.loads,
    count = loads + loop.stores,
    isCompiled = kernels.isCompiled(image, <i32>loop.operand),
    block = isCompiled && loop.isDirect ? i32.MAX_VALUE : loop.block;
  store<usize>(banks + (KernelBank.Uniform << 2), rows);
  store<usize>(banks + (KernelBank.Rows << 2), rows);
  let run = base + loop.runs;
  for (let left = loop.runCount, passed = 0; left--; run += (count + 1) << 2) {
    const length = int32At(run, 0);
    for (let done = 0; done < length;) {
      let lanes = min(length - done, block);
      // A kernel writes whole grains, so the lanes that are left over go through rows.
      const isRagged = lanes < GRAIN;
      if (!isRagged) lanes &= -GRAIN;

      for (let k = 0; k < count; k++) {
        const stream = recordAt<Stream>(streams, k),
          row = rows + stream.row,
          start = startOf(stream, run, k) + done * stream.stride;
        if (stream.access == Access.Direct)
          store<usize>(
            banks + ((KernelBank.Direct + k) << 2),
            isRagged && k >= loads ? row : start,
          );
        else if (stream.access == Access.Uniform) {
          const filled = done ? 0 : isCompiled ? GRAIN : max(lanes, GRAIN);
          if (stream.laneBytes == 8) spread<f64>(row, load<f64>(start), filled);
          else spread<f32>(row, load<f32>(start), filled);
        } else if (k < loads) {
          const table = tableOf(base, stream, done, passed);
          if (isCompiled && stream.access == Access.Indexed) {
            store<usize>(banks + ((KernelBank.Direct + k) << 2), start);
            store<usize>(banks + ((KernelBank.Direct + count + k) << 2), table);
          } else if (stream.laneBytes == 8) gather<u64>(row, start, stream.stride, table, lanes);
          else gather<u32>(row, start, stream.stride, table, lanes);
        }
      }
      kernels.runKernel(image, <i32>loop.operand, banks, lanes);
      for (let k = loop.isDirect && !isRagged ? count : loads; k < count; k++) {
        const stream = recordAt<Stream>(streams, k);
        if (stream.access == Access.Direct && !isRagged) continue;
        const row = rows + stream.row,
          start = startOf(stream, run, k) + done * stream.stride,
          table = tableOf(base, stream, done, passed),
          adds = stream.access == Access.Added;
        if (stream.laneBytes == 8) scatter<f64>(row, start, stream.stride, table, lanes, adds);
        else scatter<f32>(row, start, stream.stride, table, lanes, adds);
      }
      done += lanes;
      passed += lanes;
    }
  }
}

/** `done` lanes of this run are past, and `passed` of all. */
@inline
function tableOf(image: usize, stream: Stream, done: i32, passed: i32): usize {
  return stream.table ? image + stream.table + ((stream.restarts ? done : passed) << 2) : 0;
}

function reduce<K>(kernels: K, image: Image, loop: Loop): void {
  const base = changetype<usize>(image),
    source = recordAt<Stream>(base + loop.streams, 0),
    target = recordAt<Stream>(base + loop.streams, 1);
  for (let left = loop.runCount, run = base + loop.runs; left--; run += 12) {
    const from = startOf(source, run, 0),
      to = startOf(target, run, 1),
      length = int32At(run, 0),
      isSum = loop.kind == LoopKind.Total;
    if (kernels.hasProducts && loop.kind == LoopKind.Product) {
      if (image.base != base) relocate(image);
      const matrix = changetype<SparseMatrix>(base + loop.operand);
      if (!ASC_FEATURE_SIMD || loop.runCount != 3) multiplyVector(matrix, to, from);
      else {
        const fromPitch = startOf(source, run + 12, 0) - from,
          toPitch = startOf(target, run + 12, 1) - to;
        if (source.laneBytes == 8) multiplyTriple<f64>(matrix, to, toPitch, from, fromPitch);
        else multiplyTriple<f32>(matrix, to, toPitch, from, fromPitch);
        return;
      }
    } else if (source.laneBytes == 8)
      store<f64>(to, isSum ? total<f64>(from, length) : least<f64>(from, length));
    else store<f32>(to, <f32>(isSum ? total<f32>(from, length) : least<f32>(from, length)));
  }
}

/** The caller sets the banks before Bank.Work. */
export function runLoops<K>(kernels: K, image: Image, work: usize): void {
  setBank(Bank.Work, work);
  setBank(Bank.Image, changetype<usize>(image));
  for (let i = 0; i < image.loops; i++) {
    const loop = recordAt<Loop>(changetype<usize>(image) + offsetof<Image>(), i);
    if (loop.kind == LoopKind.Map) map(kernels, image, loop);
    else reduce(kernels, image, loop);
  }
}
