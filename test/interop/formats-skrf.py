"""Prints what scikit-rf reads in each Touchstone file named, as one JSON list on the last line."""
import json
import sys

import numpy

numpy.complex = complex  # scikit-rf 0.15 still uses this name
import skrf


def describe(path):
    network = skrf.Network(path)
    return {
        "frequencies": network.f.tolist(),
        # Its Network class takes the option line's R for every port.
        "z0": [float(ohms) for ohms in skrf.Touchstone(path).reference],
        "s": numpy.stack([network.s.real, network.s.imag], axis=-1).ravel().tolist(),
    }


def from_port_impedances(path):
    """At 50 ohm, through Z = sqrt(Zp) (1 + S) (1 - S)^-1 sqrt(Zp), with the impedances that scikit-rf finds."""
    network = skrf.Network(path)
    unit = numpy.eye(network.nports)
    root = numpy.sqrt(network.z0)[:, :, None] * unit
    z = root @ (unit + network.s) @ numpy.linalg.inv(unit - network.s) @ root
    s = (z - 50 * unit) @ numpy.linalg.inv(z + 50 * unit)
    return {"s": numpy.stack([s.real, s.imag], axis=-1).ravel().tolist()}


read = from_port_impedances if sys.argv[1] == "renormalise" else describe
print(json.dumps([read(path) for path in sys.argv[2:]]))
