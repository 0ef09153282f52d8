import fc from "fast-check";

const unary =
  "abs sign sqrt cbrt exp log ln log10 sin cos tan asin acos atan sinh cosh tanh floor ceil round expm1 log1p".split(
    " ",
  );
const binary = "atan2 pow min max hypot".split(" ");
const infix = "+ - * / + - * % ^ < <= > >= == != && ||".split(" ");

/** Random text that uses every construct of the language. */
export const expressionsOver = (...names) =>
  fc.letrec((tie) => {
    const e = tie("expression");
    const form = (words, arity, print) =>
      fc.tuple(fc.constantFrom(...words), ...Array(arity).fill(e)).map((parts) => print(...parts));
    return {
      expression: fc.oneof(
        { maxDepth: 5, depthSize: "xlarge" },
        fc.constantFrom(...names, ...names, "0", "1", "2", "3", "0.5", "1.5", "0.1", "pi"),
        form(infix, 2, (op, a, b) => `(${a} ${op} ${b})`),
        form(["+", "-", "*"], 3, (op, a, b, c) => `(${a} * ${b} ${op} ${c})`),
        form(unary, 1, (f, a) => `${f}(${a})`),
        form(binary, 2, (f, a, b) => `${f}(${a}, ${b})`),
        form(["-", "!"], 1, (op, a) => `(${op}${a})`),
        form(["?"], 3, (_, c, a, b) => `(${c} ? ${a} : ${b})`),
        form(["clamp", "lerp"], 3, (f, a, b, c) => `${f}(${a}, ${b}, ${c})`),
      ),
    };
  }).expression;
