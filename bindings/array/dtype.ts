import { Dtype } from "../generated/abi.js";
import { arrayPart } from "../generated/parts.js";
import { views } from "../runtime/memory.js";
import { checkChoice, reject } from "../runtime/validate.js";

/** The typed array that holds each dtype. That of float16 holds its bits. */
export interface TypedArrays {
  bool: Uint8Array<ArrayBuffer>;
  int8: Int8Array<ArrayBuffer>;
  int16: Int16Array<ArrayBuffer>;
  int32: Int32Array<ArrayBuffer>;
  int64: BigInt64Array<ArrayBuffer>;
  uint8: Uint8Array<ArrayBuffer>;
  uint16: Uint16Array<ArrayBuffer>;
  uint32: Uint32Array<ArrayBuffer>;
  uint64: BigUint64Array<ArrayBuffer>;
  float16: Uint16Array<ArrayBuffer>;
  float32: Float32Array<ArrayBuffer>;
  float64: Float64Array<ArrayBuffer>;
}

/** The name of an element type. */
export type DType = keyof TypedArrays;
/** The dtypes with fractions. */
export type FloatDType = "float16" | "float32" | "float64";
/** A single value that an array can take. */
export type Scalar = number | bigint | boolean;
/** What reading an element of dtype D gives. */
export type Element<D extends DType> = D extends "bool"
  ? boolean
  : D extends "int64" | "uint64"
    ? bigint
    : number;

/** What `dtypes` tells of a dtype. */
export interface DTypeInfo {
  /** Bytes in one element. */
  readonly size: number;
  readonly kind: "bool" | "int" | "uint" | "float";
}

/** A dtype as the library handles it. There is one object for each, so `===` compares them. */
export interface ElementType extends DTypeInfo {
  readonly name: DType;
  readonly code: Dtype;
  readonly Typed: new (
    buffer: ArrayBufferLike,
    byteOffset?: number,
    length?: number,
  ) => TypedArrays[DType];
  /** A view of all memory, replaced when growth detaches it. */
  heap: { [index: number]: Scalar; length: number };
}

function describeTypes(): ElementType[] {
  const types: ElementType[] = [];
  const describe = (
    first: Dtype,
    kind: DTypeInfo["kind"],
    ...list: (ElementType["Typed"] & { BYTES_PER_ELEMENT: number })[]
  ): void =>
    list.forEach((Typed, i) => {
      const size = Typed.BYTES_PER_ELEMENT;
      const name = (kind === "bool" ? kind : kind + 8 * size) as DType;
      types[first + i] = { name, code: first + i, kind, size, Typed, heap: [] };
    });
  describe(Dtype.Bool, "bool", Uint8Array);
  describe(Dtype.Int8, "int", Int8Array, Int16Array, Int32Array, BigInt64Array);
  describe(Dtype.Uint8, "uint", Uint8Array, Uint16Array, Uint32Array, BigUint64Array);
  describe(Dtype.Float16, "float", Uint16Array, Float32Array, Float64Array);
  return types;
}

/** Indexed by `Dtype`. */
export const elementTypes: readonly ElementType[] = /* @__PURE__ */ describeTypes();

function listTypes(): Record<DType, DTypeInfo> {
  const entries = elementTypes.map(({ name, size, kind }) => [name, Object.freeze({ size, kind })]);
  return Object.freeze(Object.fromEntries(entries));
}

/** Every dtype, with its size and kind. */
export const dtypes: Readonly<Record<DType, DTypeInfo>> = /* @__PURE__ */ listTypes();

/** The dtype called `name`, or an `ArgumentError`. */
export function typeNamed(name: unknown, where: string): ElementType {
  for (let code = elementTypes.length; code--;)
    if (elementTypes[code].name === name) return elementTypes[code];
  return checkChoice(
    `${where}: dtype`,
    name,
    elementTypes.map((type) => type.name),
  ) as never;
}

export const isFloat = (type: ElementType): boolean => type.code >= Dtype.Float16;
export const isBig = (type: ElementType): boolean => type.size === 8 && !isFloat(type);
export const floatOf = (type: ElementType): ElementType =>
  isFloat(type) ? type : elementTypes[Dtype.Float64];

/** NumPy's rule: the smallest dtype that holds every value of both, or else float64. */
export function promote(a: ElementType, b: ElementType): ElementType {
  if (a.code > b.code) return promote(b, a);
  if (a.kind === b.kind || a.kind === "bool") return b;
  // Signed with unsigned gives a signed type, and an integer with a float gives a float.
  const [kind, size] = isFloat(b)
    ? [b.kind, Math.max(2 * a.size, b.size)]
    : [a.kind, Math.max(a.size, 2 * b.size)];
  return (
    elementTypes.find((type) => type.kind === kind && type.size === size) ??
    elementTypes[Dtype.Float64]
  );
}

export const isScalar = (value: unknown): value is Scalar =>
  typeof value === "number" || typeof value === "bigint" || typeof value === "boolean";

/** The dtype of a value that no array gives one. */
export const typeOfScalar = (value: unknown): ElementType =>
  elementTypes[
    typeof value === "bigint"
      ? Dtype.Int64
      : typeof value === "boolean"
        ? Dtype.Bool
        : Dtype.Float64
  ];

/** `value` as the dtype's typed array takes it, or an `ArgumentError` if it does not fit. */
export function encode(type: ElementType, value: unknown, where: string): number | bigint {
  if (!isScalar(value)) reject(`${where}: a value`, "a number", value);
  if (isFloat(type)) return type.size === 2 ? arrayPart().toHalf(Number(value)) : Number(value);
  const signed = type.kind === "int";
  const end =
    type.code === Dtype.Bool
      ? 2
      : type.size === 8
        ? signed
          ? 2 ** 63
          : 2 ** 64
        : (1 << (8 * type.size - 2)) * (signed ? 2 : 4);
  const low = signed ? -end : 0;
  if (!(Number.isInteger(Number(value)) && (value as number) >= low && (value as number) < end)) {
    reject(
      `${where}: a value for ${type.name}`,
      `an integer from ${BigInt(low)} to ${BigInt(end) - 1n}`,
      value,
    );
  }
  return type.size === 8 ? BigInt(value) : Number(value);
}

/** All memory as elements of `type`. Ask again after any allocation. */
export function heapOf(type: ElementType): ElementType["heap"] {
  return type.heap.length ? type.heap : (type.heap = new type.Typed(views().buffer));
}

export function readElement(type: ElementType, pointer: number): Scalar {
  const raw = heapOf(type)[(pointer / type.size) >>> 0];
  if (type.code === Dtype.Bool) return raw !== 0;
  return type.code === Dtype.Float16 ? arrayPart().fromHalf(raw as number) : raw;
}

export function writeElement(
  type: ElementType,
  pointer: number,
  value: unknown,
  where: string,
): void {
  heapOf(type)[(pointer / type.size) >>> 0] = encode(type, value, where);
}
