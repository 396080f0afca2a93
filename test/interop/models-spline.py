"""Prints the RMS error in dB of SciPy's cubic spline in voltage, on the states that it was not given."""
import json
import sys

import numpy as np
from scipy.interpolate import CubicSpline

task = json.loads(sys.argv[1])


def trace(path):
    with open(path, encoding="latin-1") as file:
        lines = [line.split("!")[0].lower().split() for line in file]
    options = next(line for line in lines if line and line[0] == "#")
    rows = np.array([line for line in lines if line and line[0] != "#"], dtype=float)
    hz = rows[:, 0] * {"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}[options[1]]
    a, b = rows[:, 1::2], rows[:, 2::2]
    s = a + 1j * b if "ri" in options else (10 ** (a / 20) if "db" in options else a) * np.exp(1j * np.radians(b))
    # A NanoVNA writes zeros for the parameters that it does not measure.
    return s[(hz >= task["band"][0]) & (hz <= task["band"][1])][:, np.any(s != 0, axis=0)]


spline = CubicSpline([volts for volts, _ in task["fitted"]], [trace(path) for _, path in task["fitted"]])
print(10 * np.log10(np.mean([np.abs(spline(volts) - trace(path)) ** 2 for volts, path in task["unseen"]])))
