"""Prints as JSON what SciPy reads in a .mat file, or NumPy in an .npz file."""
import json
import sys

import numpy
import scipy.io

path = sys.argv[1]
if path.endswith(".mat"):
    arrays = scipy.io.loadmat(path)
    s = arrays["s"].transpose(3, 2, 0, 1)
    texts = lambda name: ["".join(cell) for cell in arrays[name].ravel()]
else:
    arrays = numpy.load(path)
    s = arrays["s"]
    texts = lambda name: arrays[name].tolist()

found = {name: arrays[name].ravel().tolist() for name in ["frequencies", "z0", *texts("controls")]}
found.update(controls=texts("controls"), label=texts("label"), bias=arrays["bias"].tolist())
print(json.dumps({**found, "s": numpy.stack([s.real, s.imag], axis=-1).ravel().tolist()}))
