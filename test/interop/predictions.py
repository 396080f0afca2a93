"""Prints as JSON the states that scikit-rf 2, SciPy and NumPy read in the predictions of the working folder."""
import glob
import json

import numpy
import scipy.io
import skrf
from skrf.networkSet import NetworkSet


def state(bias, frequencies, s):
    return {
        "bias": {name: float(value) for name, value in bias.items()},
        "frequencies": numpy.ravel(frequencies).tolist(),
        "s": numpy.stack([s.real, s.imag], axis=-1).tolist(),
    }


def from_arrays(arrays, s):
    values = zip(*(arrays[name].ravel() for name in CONTROLS))
    return [state(dict(zip(CONTROLS, bias)), arrays["frequencies"], each) for bias, each in zip(values, s)]


def from_touchstone(path):
    network = skrf.Network(path)
    assignments = [line.split() for line in network.comments.splitlines() if " = " in line]
    return state({words[0]: words[2] for words in assignments if words[0] in CONTROLS}, network.f, network.s)


CONTROLS = ["U_DC1", "U_DC2", "U_DC3"]
mat, npz = scipy.io.loadmat("p.mat"), numpy.load("p.npz")
found = {
    "mdif": [state(each.params, each.f, each.s) for each in NetworkSet.from_mdif("p.mdf")],
    "touchstone 1": [from_touchstone(path) for path in sorted(glob.glob("v1/*"))],
    "touchstone 2": [from_touchstone(path) for path in sorted(glob.glob("v2/*"))],
    "mat": from_arrays(mat, mat["s"].transpose(3, 2, 0, 1)),
    "npz": from_arrays(npz, npz["s"]),
}
about = {
    "errorDb": mat["errorDb"].ravel().tolist(),
    "label": ["".join(cell) for cell in mat["label"].ravel()],
    "findings": "".join(mat["findings"]),
}
print(json.dumps({"states": found, "mat": about}))
