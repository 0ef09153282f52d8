// Models that a request could send to take a service down. Each is [spec, options].

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));
const named = (n, name, entry) => Object.fromEntries(list(n, (i) => [name(i), entry(i)]));
const line = (n, rate, more) => ({
  indices: { i: n },
  state: { "x[i]": "1 + i/size(i)" },
  equations: { "x[i]": rate },
  ...more,
});
const pairs = (n, rate, more) => line(n, rate, { indices: { i: n, j: n, k: n }, ...more });
const lone = (rate, more) => ({ state: { y: 1 }, equations: { y: rate }, ...more });
const stiff = { method: "rodas5p" };
const nested = (depth, wrap, core) => list(depth, (d) => d).reduce(wrap, core);
/** Neighbours all over the line, so that no order keeps the factors sparse. */
const scattered = list(6, (m) => `x[(i*${[3, 7, 31, 127, 1021, 8191][m]} + ${m}) % size(i)]`);
const fillIn = (n) => line(n, `1e6*(${scattered.join(" + ")} - 7*x[i])`);

/** What examples/worker allows a request. */
export const MAX_WORK = 5e6;

export const hostile = {
  "a huge index": [line(1e12, "-x[i]")],
  "an index just within the limit": [line(2 ** 22, "-x[i]")],
  "a long stencil": [line(4e5, list(40, (m) => `x[(i + ${m}) % size(i)]`).join(" - "))],
  "many gathers": [line(1e5, list(400, (m) => `x[(i*${m + 2}) % size(i)]`).join(" - "))],
  "many gathers on a short line": [
    line(3000, list(2000, (m) => `x[(i*${m + 2}) % size(i)]`).join(" - ")),
  ],
  "costly constants": [
    line(1e6, "-c[i]*x[i]", { constants: { "c[i]": nested(200, (t) => `sin(${t})`, "i") } }),
  ],
  "costly constants in an equation": [
    line(5e5, `x[i]*${nested(200, (t) => `tan(1 + ${t})`, "i")}`),
  ],
  "a start just within the limit": [
    line(1e6, "-x[i]", { state: { "x[i]": nested(15, (t) => `(1.5 + ${t})^0.7`, "i") } }),
  ],
  "gathers just within the budget": [
    line(3000, list(800, (m) => `x[(i*${m + 2}) % size(i)]`).join(" - ")),
  ],
  "a dense Jacobian just within the budget": [pairs(1200, "1e6*sum(sin(x[j] - x[i]), j)"), stiff],
  "a costly start": [
    line(1e6, "-x[i]", { state: { "x[i]": nested(120, (t) => `(1.5 + ${t})^0.7`, "i") } }),
  ],
  "a summed constant": [pairs(2000, "-c[i]*x[i]", { constants: { "c[i]": "sum(sin(i*j), j)" } })],
  "costly derived params": [
    pairs(3000, "-x[i]*sum(sin(p[i]*p[j]), j)", { params: { "p[i]": "i" } }),
  ],
  "costly outputs": [
    pairs(5000, "-x[i]", { define: { e: "sum(sin(x[i]*x[j]), i, j)" }, outputs: ["e"] }),
  ],
  "outputs at many samples": [
    pairs(500, "-x[i]", { define: { e: "sum(sin(x[i]*x[j]), i, j)" }, outputs: ["e"] }),
    { saveAt: 1e-3 },
  ],
  "nested sums": [pairs(400, "sum(sum(sin(x[i]*x[j]*x[k]), k), j)")],
  "larger nested sums": [pairs(1e4, "sum(sum(x[i]*x[j]*x[k], k), j)")],
  "all pairs": [pairs(8000, "sum(sin(x[i] - x[j]), j)")],
  "all pairs, stiff": [pairs(1500, "1e6*sum(sin(x[j] - x[i]), j)"), stiff],
  "sums over short indices": [
    {
      indices: {
        i: 100,
        ...named(
          12,
          (m) => `s${m}`,
          () => 4,
        ),
      },
      state: { "x[i]": 1 },
      equations: {
        "x[i]": `sum(${nested(12, (t, m) => `sin(s${m} + ${t})`, "x[i]")}, ${list(12, (m) => `s${m}`)})`,
      },
    },
  ],
  "a tiny period": [lone("-y", { events: [{ at: 0, every: 1e-300, set: { y: "1" } }] })],
  "a short period": [lone("-y", { events: [{ at: 0, every: 1e-12, set: { y: "1" } }] })],
  "many schedules": [
    lone("-y", { events: list(256, (m) => ({ at: m / 1e4, every: 1e-3, set: { y: "y + 1" } })) }),
  ],
  "a fast switch": [lone("sin(1e12*t) > 0 ? 1 : -1")],
  "a fast event": [lone("-y", { events: [{ when: "sin(1e12*t) > 0" }] })],
  "a fast event on fixed steps": [
    lone("-y", { events: [{ when: "sin(1e12*t) > 0" }] }),
    { method: "rk4", dt: 1 },
  ],
  "a fast event in one direction": [
    lone("-y", { events: [{ when: "sin(1e12*t) == 0 && y > 5" }] }),
  ],
  "terms that cancel, in every element": [
    line(1e4, "-x[i]", { events: [{ when: "sin(1e9*x[i])^2 + cos(1e9*x[i])^2 > 1.000001" }] }),
  ],
  "a fast staircase": [lone("floor(1e15*t) % 2")],
  "every element sets all": [
    pairs(2000, "1", { events: [{ when: "t > 0.5 + 0*i", set: { "x[j]": "x[j] + x[i]/1e9" } }] }),
  ],
  "every element fires in turn": [
    line(6e4, "1", { events: [{ at: "0.5 + 0*i", set: { "x[i]": "x[(i + 1) % size(i)]" } }] }),
  ],
  "many switches": [line(16_000, "sign(1.5 - x[i]) + floor(9*x[i])")],
  "many bounds": [line(2e5, "-1", { bounds: { x: { min: 0.9 } } })],
  "many sliding switches": [
    {
      state: named(
        150,
        (m) => `y${m}`,
        (m) => 1 + m / 1e3,
      ),
      equations: named(
        150,
        (m) => `y${m}`,
        (m) => `-9*sign(y${m} + y${(m + 1) % 150}/2)`,
      ),
    },
  ],
  "switches on switches": [
    lone(nested(200, (t, m) => `(${t} > ${m / 999} ? -y : y*${m})`, "sin(1e9*t)")),
  ],
  "a long equation": [lone(list(6000, (m) => `sin(${m}*y)/(${m} + y*y)`).join(" + ")), stiff],
  "terms that double": [
    lone("d60", {
      define: {
        d0: "y",
        ...named(
          60,
          (m) => `d${m + 1}`,
          (m) => `abs(d${m})*max(d${m}, t)`,
        ),
      },
    }),
  ],
  "a dense Jacobian of scalars": [
    {
      state: named(
        1500,
        (m) => `y${m}`,
        () => 1,
      ),
      define: named(
        1500,
        (m) => `d${m}`,
        (m) => (m ? `sin(d${m - 1} + y${m})` : "y0"),
      ),
      equations: named(
        1500,
        (m) => `y${m}`,
        (m) => `d${m}`,
      ),
    },
    stiff,
  ],
  "a fill-in bomb": [fillIn(2000), stiff],
  "a large fill-in bomb": [fillIn(50_000), stiff],
  "a fill-in bomb that turns stiff": [fillIn(3000)],
  "very many samples": [lone("-y"), { saveAt: 1e-9 }],
  "tiny steps": [lone("-y"), { method: "euler", dt: 1e-300, maxSteps: 1e300, saveAt: "end" }],
  "costly functions": [lone("sin(1e300*y)^y + tan(1e300*t)"), { maxSteps: 1e300 }],
};
