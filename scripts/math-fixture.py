"""Writes tests/fixtures/math.json: hard arguments for assembly/math/, with mpmath's answers.

Usage: python3 scripts/math-fixture.py (needs mpmath and NumPy).
A row is the arguments, the nearest float to the answer, and the answer's offset from it in ulp.
"""

import json
import random
from pathlib import Path

import mpmath as mp
import numpy as np
from mpmath import mpf

mp.mp.prec = 1400
random.seed(1)
TYPES = {"f32": np.float32, "f64": np.float64}
FUNCTIONS = {"cbrt": lambda x: mp.sign(x) * mp.cbrt(abs(x)), "pow": mp.power}


def nearest_to_quadrant(exponent, bits):
    """A float below 2^exponent that is unusually near a multiple of π/2, by continued fraction."""
    unit = mp.ldexp(1, exponent - bits)
    rest, previous, denominator = mp.frac(unit * 2 / mp.pi), 0, 1
    while True:
        following = int(1 / rest) * denominator + previous
        if following >= 2**bits:
            return float(denominator * unit)
        rest, previous, denominator = mp.frac(1 / rest), denominator, following


def arguments(dtype):
    info = np.finfo(dtype)
    bits, top, eps = info.nmant + 1, float(info.max), float(info.eps)
    normal = float(info.tiny)
    least = normal * eps
    overflow, underflow = float(mp.log(top)), float(mp.log(least))

    def around(*values):
        return [float(value) * (1 + step * eps) for value in values for step in (-1, 0, 1)]

    def between(low, high, count=8):
        return [random.uniform(low, high) for _ in range(count)]

    tiny = [least, -3 * least, normal, eps, eps**0.5]
    ends = [least, 5 * least, normal * (1 - eps), normal, top]
    exponents = [*range(1, 24, 2), *range(24, info.maxexp, info.maxexp // 16 + 1), info.maxexp]
    angles = [nearest_to_quadrant(exponent, bits) for exponent in exponents]
    angles += [*tiny, 1e22, -top, *around(mp.pi / 4, 2**12, 2**20), *between(-10, 10)]
    if bits == 53:
        angles.append(6381956970095103 * 2.0**797)  # The nearest of all float64.
    logs = [*ends, *around(1, mp.sqrt(2), mp.sqrt(0.5), mp.e**2), *between(0.5, 2)]
    arcs = [*tiny, 1, -1, 1 - eps / 2, eps - 1, *around(0.5, -0.5), *between(0.82, 0.85), 0.839181442000986]
    hyperbolic = [*tiny, *around(0.625, 1), *between(-2, 2), 9, 19, overflow + 0.69]
    pairs = [(top, top / 3), (top / 2, -top / 1.5), (least, least), (-3 * least, 5 * least)]
    pairs += [(normal, -1), (1, top / 2), *zip(between(-2, 2, 16), between(-2, 2, 16))]
    bases = [*around(mp.sqrt(2), mp.sqrt(0.5)), 1 + eps, 1 - eps / 2, *between(0.6, 1.5), least, top]
    powers = [(x, log / float(mp.log(dtype(x).item()))) for x in bases for log in (overflow - 1, underflow + 20)]
    # Where rounding 1 + x loses all or much of x.
    beside_one = [*tiny, -least, -normal, *around(eps / 2, -eps / 4, 1.5 * eps, -0.75 * eps)]
    unary = {
        "cbrt": [*ends, -top, *around(1, -8), *between(-30, 30)],
        "exp": [*tiny, overflow - 1e-4, underflow, *around(mp.log(normal), mp.ln2 / 2, -1.5 * mp.ln2),
                *between(underflow, underflow + 15), *between(underflow, overflow)],
        **dict.fromkeys(["log", "log10"], logs),
        **dict.fromkeys(["sin", "cos", "tan"], angles),
        **dict.fromkeys(["asin", "acos"], arcs),
        "atan": [*tiny, top, *around(0.5, 1, -2), *between(-3, 3)],
        **dict.fromkeys(["sinh", "cosh", "tanh"], hyperbolic),
        "expm1": [*beside_one, *around(*(k * mp.ln2 for k in (-0.5, 0.5, 1.5, -bits - 1, bits + 0.5))),
                  *around(-64, 64.5 * mp.ln2, (info.maxexp - 0.5) * mp.ln2), overflow - 1e-4, underflow, -top,
                  0.34683788586829395],
        "log1p": [*beside_one, *around(mp.sqrt(2) - 1, mp.sqrt(0.5) - 1, -0.5, 1, 2**bits), eps / 2 - 1, top,
                  -1.6657014526725423e-16, 2823.865550871871],
    }
    return {
        **{name: [(x,) for x in values] for name, values in unary.items()},
        "atan2": pairs,
        "hypot": pairs[1:],
        "pow": [*powers, (-1.5, 101), (-0.75, -64), (3, least)],
    }


def row(name, dtype, values):
    info = np.finfo(dtype)
    values = [dtype(value) for value in values]
    exact = (FUNCTIONS.get(name) or getattr(mp, name))(*(mpf(value.item()) for value in values))
    ulp = mp.ldexp(1, max(mp.frexp(exact)[1] - 1, info.minexp) - info.nmant)
    nearest = mp.nint(exact / ulp) * ulp
    # str() gives the shortest digits that identify a float of this type.
    floats = [float(str(value)) for value in [*values, dtype(float(nearest))]]
    return [*floats, round(float((exact - nearest) / ulp), 2)]


lines = [
    f'"{name} {kind}":' + json.dumps([row(name, dtype, values) for values in cases], separators=(",", ":"), allow_nan=False)
    for kind, dtype in TYPES.items()
    for name, cases in arguments(dtype).items()
]
path = Path(__file__).resolve().parent.parent / "tests/fixtures/math.json"
path.parent.mkdir(exist_ok=True)
path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
