import { ArgumentError } from "../runtime/errors.js";
import { checkChoice, checkOptions, isRecord, reject, show, suggest } from "../runtime/validate.js";
import { methodNames } from "../plan/method.js";
import { solverOptions } from "./option-table.js";
import { checkNumber } from "./settings.js";
import type { SolverOptions, SpanOptions } from "./types.js";

export type OptionName = keyof typeof solverOptions;

/** A number as people type it. Unlike Number(), it takes no empty text and no hexadecimal. */
export function readNumber(what: string, text: string): number {
  const plain = text.trim().replaceAll("−", "-");
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain)) return Number(plain);
  if (/^inf(inity)?$/i.test(plain)) return Infinity;
  return reject(what, /\d,\d/.test(text) ? "a number with a decimal point" : "a number", text);
}

/** The value of one option from its text. `where` names the text in errors. */
export function readOption(where: string, name: OptionName, text: string): unknown {
  const word = text.trim().toLowerCase();
  const list = (): number | number[] => {
    const numbers = text.split(",").map((item) => readNumber(where, item));
    return numbers.length > 1 ? numbers : numbers[0];
  };
  switch (solverOptions[name].type) {
    case "method":
      return checkChoice(where, word, methodNames);
    case "dtype":
      return checkChoice(where, word, ["float64", "float32"]);
    case "boolean":
      return /true|1/.test(checkChoice(where, word, ["true", "false", "1", "0"]));
    case "times":
      return word === "steps" || word === "end" ? word : list();
    case "tolerance":
      return list();
    default:
      return checkNumber(where, name as "dt", readNumber(where, text));
  }
}

/**
 * Reads solver options from flat text, such as a Worker's `env` or `process.env`: with the prefix
 * "ODE_", ODE_MAX_STEPS sets `maxSteps`. Case, "_" and "-" do not matter after the prefix.
 * An unknown key with the prefix is an error; without a prefix, unknown keys are ignored.
 */
export function readSolverOptions(
  configuration: object,
  options?: { prefix?: string },
): SolverOptions & Pick<SpanOptions, "saveAt"> {
  const where = "readSolverOptions";
  checkOptions(where, options, ["prefix"]);
  const { prefix = "" } = options ?? {};
  if (!isRecord(configuration)) reject(`${where}: configuration`, "an object", configuration);
  if (typeof prefix !== "string") reject(`${where}: prefix`, "text", prefix);
  const fold = (key: string): string => key.replace(/[-_.]/g, "").toLowerCase();
  const names = Object.keys(solverOptions) as OptionName[];
  const result: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(configuration)) {
    if (!key.startsWith(prefix) || value === undefined) continue;
    const rest = key.slice(prefix.length);
    const name = names.find((candidate) => fold(candidate) === fold(rest));
    if (name) result[name] = readOption(key, name, String(value));
    else if (prefix)
      throw new ArgumentError(
        `${where}: ${show(key)} is no solver option${suggest(fold(rest), names)}`,
      );
  }
  return result;
}
