// The values of constant expressions. The compiler keeps them only for what it happened to inline.

import type * as AS from "assemblyscript";
import type { Compiler } from "./compiler.js";

type Value = number | bigint | undefined;

declare function i64_to_string(value: unknown, unsigned?: boolean): string;

/** The value of a constant, or of a field's initialiser; undefined unless it is plain arithmetic. */
export function constantOf(as: Compiler, element: AS.VariableLikeElement): Value {
  if (element.constantValueKind === as.ConstantValueKind.Float) return element.constantFloatValue;
  const isInteger = element.constantValueKind === as.ConstantValueKind.Integer;
  if (isInteger) return wrap(BigInt(i64_to_string(element.constantIntegerValue)), element.type);
  const node =
    element instanceof as.Property
      ? element.prototype.fieldDeclaration?.initializer
      : element.initializerNode;
  const type = element.type === as.Type.void ? guessType(as, element) : element.type;
  return node && type.isNumericValue && !type.isVectorValue
    ? evaluate(as, node, element, type)
    : undefined;
}

/** The type of a constant that the program never compiled. */
function guessType(as: Compiler, element: AS.VariableLikeElement): AS.Type {
  const written = element.typeNode?.range.toString();
  if (written)
    return written === "f32"
      ? as.Type.f32
      : /^(f64|number)$/.test(written)
        ? as.Type.f64
        : as.Type.i64;
  return /\d\.|\de/.test(element.initializerNode?.range.toString() ?? "")
    ? as.Type.f64
    : as.Type.i32;
}

export function enumMembers(as: Compiler, element: AS.Enum): [AS.EnumValue, number | undefined][] {
  const known = new Map<string, number | undefined>();
  let value: number | undefined = -1;
  return [...(element.members?.values() ?? [])]
    .filter((member) => member instanceof as.EnumValue)
    .map((member) => {
      if (member.valueNode)
        value = evaluate(as, member.valueNode, element, as.Type.i32, known) as number | undefined;
      else if (value !== undefined) value++;
      known.set(member.name, value);
      return [member, value];
    });
}

/** The number that an extent's `value` getter returns. */
export function extentValue(as: Compiler, extent: AS.Class): number | undefined {
  const property = extent.getMember("value");
  const getter = property instanceof as.PropertyPrototype ? property.getterPrototype : null;
  const body = getter?.bodyNode;
  const [only] = body instanceof as.BlockStatement ? body.statements : [];
  if (!(only instanceof as.ReturnStatement) || !only.value) return undefined;
  return evaluate(as, only.value, extent, as.Type.i32) as number | undefined;
}

function wrap(value: number | bigint, type: AS.Type): Value {
  if (type.isFloatValue) return type.size === 32 ? Math.fround(Number(value)) : Number(value);
  if (typeof value === "number" && !Number.isFinite(value)) return undefined;
  const whole = typeof value === "number" ? BigInt(Math.trunc(value)) : value;
  const wrapped = type.isSignedIntegerValue
    ? BigInt.asIntN(type.size, whole)
    : BigInt.asUintN(type.size, whole);
  return type.size === 64 ? wrapped : Number(wrapped);
}

function evaluate(
  as: Compiler,
  root: AS.Expression,
  scope: AS.Element,
  type: AS.Type,
  siblings?: Map<string, Value>,
): Value {
  const named = (element: AS.Element | null | undefined): Value => {
    if (element instanceof as.EnumValue) {
      if (element.parent === scope) return siblings?.get(element.name);
      return enumMembers(as, element.parent as AS.Enum).find(([member]) => member === element)?.[1];
    }
    const isConstant = element?.isAny(as.CommonFlags.Const | as.CommonFlags.Readonly);
    return element instanceof as.Global && isConstant ? constantOf(as, element) : undefined;
  };
  const leaf = (node: AS.Expression): Value => {
    if (node instanceof as.IntegerLiteralExpression) return BigInt(i64_to_string(node.value, true));
    if (node instanceof as.FloatLiteralExpression) return node.value;
    if (node instanceof as.TrueExpression) return 1;
    if (node instanceof as.FalseExpression) return 0;
    if (node instanceof as.IdentifierExpression) {
      return siblings?.has(node.text) ? siblings.get(node.text) : named(scope.lookup(node.text));
    }
    if (!(node instanceof as.PropertyAccessExpression)) return undefined;
    const owner =
      node.expression instanceof as.IdentifierExpression
        ? scope.lookup(node.expression.text)
        : null;
    return named(owner?.getMember(node.property.text));
  };
  const visit = (node: AS.Expression): Value => {
    if (node instanceof as.ParenthesizedExpression) return visit(node.expression);
    let value: Value;
    if (node instanceof as.UnaryPrefixExpression) {
      const operator = as.operatorTokenToString(node.operator);
      if (operator === "~") value = operate("^", -1, visit(node.operand), type);
      if (operator === "-" || operator === "+")
        value = operate("*", Number(`${operator}1`), visit(node.operand), type);
    } else if (node instanceof as.BinaryExpression) {
      const operator = as.operatorTokenToString(node.operator);
      // Among floats, a named integer would make this an integer division.
      const isAmbiguous =
        type.isFloatValue &&
        operator === "/" &&
        /[a-z]/i.test(node.range.toString().replace(/\de/gi, ""));
      if (!isAmbiguous) value = operate(operator, visit(node.left), visit(node.right), type);
    } else value = leaf(node);
    return value === undefined ? undefined : wrap(value, type);
  };
  return visit(root);
}

function operate(operator: string, a: Value, b: Value, type: AS.Type): Value {
  if (a === undefined || b === undefined) return undefined;
  if (type.isFloatValue) {
    const [x, y] = [Number(a), Number(b)];
    return { "+": x + y, "-": x - y, "*": x * y, "/": x / y }[operator];
  }
  const [x, y] = [BigInt(a), BigInt(b)];
  const shift = y & BigInt(type.size - 1);
  const quotients = y ? { "/": x / y, "%": x % y } : {};
  const bits = { "|": x | y, "&": x & y, "^": x ^ y, "<<": x << shift, ">>": x >> shift };
  return ({ "+": x + y, "-": x - y, "*": x * y, ...quotients, ...bits } as Record<string, Value>)[
    operator
  ];
}
