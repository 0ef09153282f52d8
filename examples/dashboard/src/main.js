// The page: it passes what people do to the worker, and shows what comes back, always as text.

import { defaultEquations, meanings } from "./equations.js";
import { duration, moment, number, timeUnit, withError } from "./format.js";
import "./style.css";

const MAX_NOTES = 6;

const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
const send = (type, data) => worker.postMessage({ type, data });
const element = (id) => document.getElementById(id);
const show = (id, text) => (element(id).textContent = text);
const fieldsOf = (id) => Object.fromEntries(new FormData(element(id)));
const make = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });

// uPlot starts, and measures the page, in tasks of its own. With this script and the first layout they make a long one.
const charts = import("./chart.js").then(async ({ createCharts }) => {
  await new Promise((resolve) => setTimeout(resolve));
  return createCharts(element("plot"), element("residuals"), element("readout"));
});

let file, frame;
let connected = false;
/** Sliders that were moved keep their places. The others follow the log. */
const moved = new Set();

function showNotes(id, notes) {
  const more = notes.length > MAX_NOTES ? [`… and ${notes.length - MAX_NOTES} more`] : [];
  element(id).replaceChildren(...[...notes.slice(0, MAX_NOTES), ...more].map((x) => make("li", x)));
}

function showSliders({ sliders, forecast, dated }) {
  for (const input of element("settings").querySelectorAll("[type=range]")) {
    const slider = sliders[input.name];
    input.parentElement.hidden = !slider;
    if (!slider) continue;
    const value = forecast.settings[input.name];
    const [min, max] = slider.range;
    if (!moved.has(input.name)) Object.assign(input, { min, max, value });
    input.previousElementSibling.value =
      input.name === "horizon" ? duration(value, dated) : number(value);
  }
  element("thermostat").hidden = !sliders.setpoint;
}

function paramRow([name, value, error], dated) {
  const [factor, unit] = timeUnit(value, dated && (name === "tau" || name === "lag"));
  const row = make("div");
  row.append(make("dt", `${name}: ${meanings[name]}`));
  row.append(make("dd", withError(value / factor, error / factor) + unit));
  row.dataset.name = name;
  return row;
}

function showResult(result, draw) {
  draw(result);
  element("params").replaceChildren(
    ...(result?.summary.params.map((param) => paramRow(param, result.dated)) ?? []),
  );
  showNotes("fit-notes", result ? [...result.summary.notes, ...result.forecast.notes] : []);
  if (!result) {
    for (const id of ["now", "ahead", "band", "rms", "clock", "timing", "fit-timing"])
      show(id, "–");
    show("spread", "");
    return;
  }
  const { summary, forecast, dated } = result;
  const [low, median, high] = [forecast.low, forecast.median, forecast.high].map((x) => x.at(-1));
  show("now", number(forecast.now.T, summary.rms));
  show("spread", `± ${number(forecast.now.spread, summary.rms)}`);
  show("ahead", number(median, high - low));
  show("band", `${number(low, high - low)} to ${number(high, high - low)}`);
  show("rms", number(summary.rms, summary.rms));
  show("clock", moment(forecast.now.t, dated));
  show("timing", `${forecast.members} members in ${Math.round(forecast.milliseconds)} ms`);
  show("fit-timing", `${summary.count} readings in ${Math.round(summary.milliseconds)} ms`);
  showSliders(result);
}

function resetSettings() {
  moved.clear();
  element("settings").elements.thermostat.checked = false;
}

const handlers = {
  log({ kind, name, names, columns, notes }) {
    show("source", name);
    element("source").className = kind;
    for (const menu of element("columns").elements) {
      const none = menu.name === "temperature" ? [] : [new Option("none", "")];
      menu.replaceChildren(...none, ...names.map((each) => new Option(each.slice(0, 80), each)));
      menu.value = columns[menu.name];
    }
    showNotes("log-notes", notes);
    resetSettings();
  },
  fitting() {
    document.body.classList.add("fitting");
  },
  async result(result) {
    document.body.classList.remove("fitting");
    const draw = await charts;
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => showResult(result, draw));
  },
  feed(status) {
    connected = status !== undefined;
    show("status", status ?? "");
    show("connect", connected ? "Disconnect" : "Connect");
  },
  problem({ place, message, source, column }) {
    const box = element(`${place}-problem`);
    if (!box) return;
    if (place === "equations") {
      const fields = element("equations").elements;
      const field = source && fields[source.replace("equations.", "")];
      for (const input of fields) input.ariaInvalid = input === field;
      if (field) message = `${field.value}\n${"^".padStart(column)}\n${message}`;
    }
    box.hidden = !message;
    box.textContent = message;
  },
};
worker.onmessage = ({ data: { type, data } }) => handlers[type](data);
worker.onerror = ({ message = "The worker did not start." }) =>
  handlers.problem({ place: "fit", message });

function readFile(next) {
  file = next ?? file;
  const options = Object.entries(fieldsOf("format")).filter(([, value]) => value);
  if (file) send("file", { file, options: Object.fromEntries(options) });
}
element("file").onchange = ({ target }) => {
  readFile(target.files[0]);
  // Or else choosing the same file again, once mended, would be no change.
  target.value = "";
};
element("format").onchange = () => readFile();
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  readFile(event.dataTransfer.files[0]);
};
document.onsubmit = (event) => event.preventDefault();

element("columns").onchange = () => {
  resetSettings();
  send("columns", fieldsOf("columns"));
};
element("settings").oninput = ({ target, currentTarget: { elements } }) => {
  if (target.name === "setpoint") elements.thermostat.checked = true;
  moved.add(target.name);
  const slid = target.type === "range" && { [target.name]: target.valueAsNumber };
  send("settings", { ...slid, thermostat: elements.thermostat.checked });
};
element("broker").onsubmit = () => send("feed", connected ? undefined : fieldsOf("broker"));

for (const [name, text] of Object.entries(defaultEquations))
  element("equations").elements[name].value = text;
element("equations").oninput = ({ target }) => {
  // A field wraps on a phone, but holds one line, under which an error can point at its column.
  const at = target.value.indexOf("\n");
  if (at >= 0) {
    target.value = target.value.replaceAll("\n", " ");
    target.setSelectionRange(at + 1, at + 1);
  }
  send("equations", fieldsOf("equations"));
};
