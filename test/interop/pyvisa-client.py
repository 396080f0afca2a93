"""Runs steps on one resource with PyVISA-py, and prints the answers as JSON.

A step is ["write" | "query" | "doubles", message] or ["clear" | "timeout"].
"""

import json
import sys

import pyvisa
from pyvisa_py.protocols import rpc

resource, portmapper_port, steps = sys.argv[1], int(sys.argv[2]), json.loads(sys.argv[3])
rpc.PMAP_PORT = portmapper_port  # 111 is privileged
instrument = pyvisa.ResourceManager("@py").open_resource(
    resource, read_termination="\n", write_termination="\n", timeout=60000
)


def time_out():
    instrument.timeout = 100
    try:
        return instrument.read()
    except pyvisa.VisaIOError as error:
        return error.abbreviation
    finally:
        instrument.timeout = 60000


actions = {
    "write": instrument.write,
    "query": instrument.query,
    "doubles": lambda message: instrument.query_binary_values(message, datatype="d"),
    "clear": instrument.clear,
    "timeout": time_out,
}
answers = [(action, actions[action](*arguments)) for action, *arguments in steps]
instrument.close()
print(json.dumps([answer for action, answer in answers if action not in ("write", "clear")]))
