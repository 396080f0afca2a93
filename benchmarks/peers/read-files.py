"""Reads every Touchstone file in a folder with scikit-rf, stores nothing, and prints how many points it read."""
import pathlib
import sys

import skrf

print(sum(len(skrf.Network(str(path))) for path in sorted(pathlib.Path(sys.argv[1]).glob("*.s2p"))))
