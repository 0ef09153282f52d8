// The AssemblyScript of a standalone model. Names from the model appear nowhere in it.

import { Feature, Form, Fusion, MethodId, Series, Shape } from "../../generated/abi.js";
import { checkMethod, type Method } from "../../plan/method.js";
import { wordsOf } from "../../plan/records.js";
import type { ModelSystem } from "../../solve/model-system.js";
import { COMPILED_ROW } from "../../solve/routines.js";
import type { Scheme } from "../../solve/system.js";
import type { Facts, PlanFacts } from "./facts.js";
import { cInterface } from "./print-c.js";
import { printLoops } from "./print-loops.js";
import { printTasks } from "./print-tasks.js";
import { StaticData } from "./static-data.js";

/** Which module is wanted of a model. */
export interface Variant {
  simd: boolean;
  tick: boolean;
  tiny: boolean;
}

export interface Printed {
  source: string;
  data: StaticData;
  /** What the bindings need to know of the module. */
  facts: Pick<Facts, "plans" | "defaults" | "series">;
}

const classOf = ({ name }: Method): string => `${name[0].toUpperCase()}${name.slice(1)}Method`;
const tableauOf = (method?: Method): string =>
  method ? `changetype<usize>(changetype<${classOf(method)}>(0).tableau)` : "0";

export function printModule(
  system: ModelSystem,
  scheme: Scheme,
  { simd, tick, tiny }: Variant,
): Printed {
  const { method, stiffMethod, narrow } = scheme;
  const { state, params, outputs, inputs, tables, events } = system.equations;
  const data = new StaticData();
  const values = new Float64Array(state.values.length + params.values.length);
  values.set(state.values);
  values.set(params.values, state.values.length);
  const defaults = data.add(values);
  const series = [...inputs, ...tables].map((each) => ({
    t: data.add(each.t),
    values: data.add(each.values),
    interpolate: each.interpolate,
  }));
  const records = series.flatMap(({ t, values: [samples], interpolate }) =>
    wordsOf(Series.BYTES, {
      [Series.times]: t[0],
      [Series.values]: samples,
      [Series.length]: t[1],
      [Series.linear]: interpolate === "linear",
    }),
  );
  const addWords = (words: ArrayLike<number>): number => data.add(Int32Array.from(words))[0];
  const plan = system.planFor(scheme.locate);
  // A call's options may ask for the equations as they are written. That step is not fused.
  const schemes = plan.locates && !tiny ? [scheme, { ...scheme, locate: false }] : [scheme];
  const { functions, dispatch, fused } = system.isLooped
    ? printLoops(system, schemes, simd, data)
    : printTasks(system, schemes, simd, tiny);
  const plans = schemes.map((each): PlanFacts => {
    const { shape, rules, traits, warnings, labels } = system.describe(
      each,
      COMPILED_ROW,
      each === scheme ? fused : Fusion.None,
    );
    const words = Array.from(shape);
    if (!simd) words[Shape.lanes / 4] = 1;
    return {
      shape: words,
      rules: data.add(Int32Array.from(rules)),
      traits: data.add(Uint8Array.from(traits)),
      warnings,
      labels: labels(),
    };
  });

  const tightMethod =
    stiffMethod && system.isSmooth && !narrow ? checkMethod("build", "vern7") : undefined;
  const methods = [method, stiffMethod, tightMethod].filter((each) => each !== undefined);
  const analyses = methods.some(({ implicit }) => implicit)
    ? schemes.map((each) => system.analysis("build", each))
    : [];
  const [located, written] = analyses.map(({ words }) => addWords(words));
  // Options can choose another controller than the fused one, except for a plain fixed method.
  const unfused =
    fused !== Fusion.Step ||
    (tiny ? plan.sliding || stiffMethod : method.embedded || method.name === "euler");
  const needs: [Feature, unknown][] = [
    [Feature.Members | Feature.Vectors, true],
    [Feature.Residue, !tiny],
    [Feature.Grids, system.isLooped],
    [Feature.Unfused, unfused],
    [Feature.QuietSteps, !method.embedded && !tiny],
    [Feature.Stiffness, stiffMethod],
    [Feature.BandLu, analyses.some(({ form }) => form === Form.Band)],
    [Feature.SparseLu, analyses.some(({ form }) => form === Form.Sparse)],
    [Feature.Surveys, plan.surveys],
    [Feature.Triggers, plan.triggers.length],
    [Feature.Schedules, events.some(({ when }) => !when)],
    [Feature.Switches, plan.switches.length],
    [Feature.Sliding, plan.sliding],
    [Feature.Regrowth, method.embedded && plans[0].traits[1]],
    [Feature.Inputs, series.length],
  ];
  const features = needs.reduce((all, [feature, isNeeded]) => all | (isNeeded ? feature : 0), 0);

  const forBindings = [
    plan.triggers.length || !tiny ? DISTURBANCE : "",
    outputs.variables.length && !tiny ? REPORT : "",
    system.isLooped && !tiny ? COMPARISON : "",
    tiny ? "" : bindingsInterface(methods.slice(1)),
  ];

  const source = `
import * as heap from "gridstep/assembly/memory/heap";
import { abandon, begin, drive } from "gridstep/assembly/ode/drive/driver";
import { memberAt, rosterOf } from "gridstep/assembly/ode/drive/lane";
import { reportOutputs } from "gridstep/assembly/ode/drive/outputs";
import { layOut } from "gridstep/assembly/ode/drive/set-up";
${methods.map((each) => `import { ${classOf(each)} } from "gridstep/assembly/ode/methods/${each.name}";`).join("\n")}
import { Status } from "gridstep/assembly/ode/run/status";
import { Task } from "gridstep/assembly/ode/run/system";
import { TableauHeader } from "gridstep/assembly/ode/step/tableau";
import { advanceSolver, BuiltSystem, initSolver, setInput, setTimeAndStep, setTolerances, solverBytes } from "gridstep/assembly/ode/systems/built";
import { describeTableau, disturbMember, setMemberTime } from "gridstep/assembly/ode/systems/entries";
import * as ops from "gridstep/assembly/tape/operations";

type Solver = BuiltSystem<Model>;

@unmanaged class Model {
  @inline get features(): i32 { return (${methods.map((each) => `changetype<${classOf(each)}>(0).features`).join(" | ")} | ${features}) & ~${tiny ? Feature.Classic | Feature.Courant : 0}; }
  @inline get isTiny(): bool { return ${tiny}; }
  @inline get tableau(): usize { return ${tableauOf(method)}; }
  @inline get stiffTableau(): usize { return ${tableauOf(stiffMethod)}; }
  @inline get tightTableau(): usize { return ${tableauOf(tightMethod)}; }
  @inline get states(): i32 { return ${state.values.length}; }
  @inline get narrow(): bool { return ${narrow}; }
  @inline get defaults(): usize { return ${defaults[0]}; }
  @inline get shape(): usize { return ${addWords(plans[0].shape)}; }
  @inline get rules(): usize { return ${plans[0].rules[0]}; }
  @inline get traits(): usize { return ${plans[0].traits[0]}; }
  @inline get series(): usize { return ${addWords(records)}; }
  @inline get seriesCount(): i32 { return ${series.length}; }
  @inline analysis(s: Solver): usize { return ${written ? `s.shape.locates ? ${located} : ${written}` : (located ?? 0)}; }

  evaluate(s: Solver, task: Task, input: usize, output: usize): void {
    ${dispatch.join("\n    ")}
  }
}

${functions.join("\n")}
${cInterface(narrow ? "float" : "double", { adaptive: method.embedded, hasInputs: inputs.length > 0, tick })}
${outputs.variables.length ? OUTPUTS : ""}
${forBindings.join("\n")}`;
  return { source, data, facts: { plans, defaults, series } };
}

/** The exports that only the generated JavaScript calls. They are the core's, by the same names. */
const bindingsInterface = (otherMethods: Method[] = []): string => `
export { allocate, heapUsage, release } from "gridstep/assembly/memory/heap";
export function tableauOf(id: i32): usize { return ${otherMethods.map((each) => `id == ${each.implicit ? MethodId.Rodas5p : MethodId.Vern7} ? ${tableauOf(each)} : `).join("")}changetype<Model>(0).tableau; }
export function describeMethod(tableau: usize): usize { return changetype<usize>(describeTableau<Solver>(changetype<TableauHeader>(tableau))); }
export function layOutRun(s: usize, base: usize): f64 { return layOut(changetype<Solver>(s), base); }
export function beginRun(s: usize): void { begin(changetype<Solver>(s)); }
export function driveRun(s: usize): i32 { return drive(changetype<Solver>(s)); }
export function abandonRun(s: usize, status: i32): void { abandon(changetype<Solver>(s), status); }
export function moveMember(s: usize, member: i32, t: f64): void { setMemberTime(changetype<Solver>(s), member, t); }
`;

const DISTURBANCE = `export function disturbTrigger(s: usize, member: i32, trigger: i32): void { disturbMember(changetype<Solver>(s), member, trigger); }`;

export const isForBindings = (name: string): boolean =>
  RegExp(`export (function ${name}\\(|\\{[^}]*\\b${name}\\b)`).test(
    bindingsInterface() + COMPARISON + DISTURBANCE + REPORT,
  );

const COMPARISON = `export { areIdentical } from "gridstep/assembly/loops/move";`;

const OUTPUTS = `
/** Writes the outputs of the members as they stand to a list, as double[output][member]. */
export function outputs(solver: usize, list: usize): void { reportOutputs(changetype<Solver>(solver), list); }`;

const REPORT = `export function reportRun(s: usize, list: usize): void { outputs(s, list); }`;
