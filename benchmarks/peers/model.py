"""The nominal pi-tuner over a grid of states. Prints the seconds per state, then S21 of the last state's last point.

Usage: model.py numpy|skrf STEPS
"""
import itertools
import sys
import time

import numpy as np
import skrf

method, steps = sys.argv[1], int(sys.argv[2])
frequency = skrf.Frequency(0.69, 2.7, 201, "GHz")
w = frequency.w
axes = [np.linspace(0, high, steps) for high in (12, 15, 12)]
SMV1233 = (4.21e-12, 11.87, 6.43, 0.81e-12, 1.2)
SMV1234 = (8.75e-12, 2.3, 1.1, 1.2e-12, 0.8)


def coil(henries):
    return w * henries * (1 / 50 + 1j)


def varactor(part, volts):
    cjo, vj, m, cp, rs = part
    farads = cjo / (1 + np.asarray(volts)[..., None] / vj) ** m + cp
    return rs + 1j * w * 0.7e-9 + 1 / (1j * w * farads)


def with_numpy():
    """One broadcast ABCD product: each varactor has its own axis, so nothing is computed twice."""
    z1 = coil(2.7e-9) / 50
    y1 = 50 * (1 / coil(7.5e-9) + 1 / varactor(SMV1233, axes[0]))[:, None, None]
    z2 = (coil(2.7e-9) + varactor(SMV1234, axes[1]))[None, :, None] / 50
    y2 = 50 * (1 / coil(15e-9) + 1 / varactor(SMV1233, axes[2]))[None, None, :]
    a, c = 1 + z1 * y1, y1
    b, d = a * z2 + z1, c * z2 + 1
    a, c = a + b * y2, c + d * y2
    inverse = 1 / (a + b + c + d)
    s = np.empty(inverse.shape + (2, 2), complex)
    s[..., 0, 0] = (a + b - c - d) * inverse
    s[..., 0, 1] = s[..., 1, 0] = 2 * inverse
    s[..., 1, 1] = (d + b - c - a) * inverse
    return s[-1, -1, -1]


def with_skrf():
    """A cascade of networks, with every two-port built only once."""
    media = skrf.media.DefinedGammaZ0(frequency, z0=50)

    def shunt(z):
        return media.shunt(media.load((z - 50) / (z + 50)))

    first = [media.resistor(coil(2.7e-9)) ** shunt(coil(7.5e-9)) ** shunt(varactor(SMV1233, v)) for v in axes[0]]
    second = [media.resistor(coil(2.7e-9) + varactor(SMV1234, v)) for v in axes[1]]
    third = [shunt(coil(15e-9)) ** shunt(varactor(SMV1233, v)) for v in axes[2]]
    for a, b, c in itertools.product(first, second, third):
        s = (a ** b ** c).s
    return s


work = {"numpy": with_numpy, "skrf": with_skrf}[method]
seconds = []
for _ in range(9 if method == "numpy" else 1):
    start = time.perf_counter()
    s21 = work()[-1, 1, 0]
    seconds.append(time.perf_counter() - start)
print(np.median(seconds) / steps**3, s21.real, s21.imag)
