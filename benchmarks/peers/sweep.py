"""A bias sweep as a careful engineer would script it. Prints the seconds per state, set-up excluded.

Usage: sweep.py ANALYSER_RESOURCE SUPPLY_RESOURCE MODBUS_PORT FOLDER STEPS
"""
import itertools
import socket
import sys
import time

import numpy as np
import pyvisa
import skrf
from pymodbus.client import ModbusTcpClient

analyser, supply, modbus_port, folder, steps = sys.argv[1:]
NAMES = ["S11", "S12", "S21", "S22"]
COUNTS_PER_VOLT = 500

manager = pyvisa.ResourceManager("@py")


def connect(resource):
    instrument = manager.open_resource(resource, read_termination="\n", write_termination="\n")
    manager.visalib.sessions[instrument.session].interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return instrument


vna, psu = connect(analyser), connect(supply)
psu.query("CURR 0.2,(@2);:VOLT:PROT 26,(@2);:VOLT 24,(@2);:OUTP 1,(@2);*OPC?")
dac = ModbusTcpClient("127.0.0.1", int(modbus_port))
dac.connect()
vna.write("*RST;*CLS;:FORM:DATA REAL,64;:FORM:BORD SWAP;:TRIG:SOUR IMM;:SENS1:SWE:MODE HOLD")
vna.write("SENS1:FREQ:STAR 690e6;STOP 2.7e9;:SENS1:SWE:POIN 201;:SENS1:BWID 10e3")
vna.write(";:".join(f"CALC1:PAR:DEF:EXT 'm{name}','{name}'" for name in NAMES))
frequency = skrf.Frequency(0.69, 2.7, 201, "GHz")
measure = "SENS1:SWE:MODE SING;*WAI" + "".join(f";:CALC1:PAR:SEL 'm{name}';:CALC1:DATA? SDATA" for name in NAMES)
block = len("#43216") + 201 * 16 + 1  # header, values, and the ";" that follows

axes = [np.linspace(low, high, int(steps)) for low, high in [(6, 12), (0, 6), (0, 12)]]
states = list(itertools.product(*axes))
start = time.perf_counter()
for bias in states:
    dac.write_registers(0, [round(volts * COUNTS_PER_VOLT) for volts in bias], slave=1)
    read_back = dac.read_input_registers(0, 3, slave=1).registers
    assert all(abs(millivolts / 1000 - volts) < 0.05 for millivolts, volts in zip(read_back, bias))
    vna.write(measure + ";:SYST:ERR?")
    vna.read_termination = None  # the blocks hold newline bytes
    reply = vna.read_bytes(4 * block)
    vna.read_termination = "\n"
    assert int(vna.read().split(",")[0]) == 0
    s = np.stack([np.frombuffer(reply, "<c16", 201, at * block + 6) for at in range(4)], axis=1).reshape(201, 2, 2)
    name = "_".join(f"U_DC{number}={volts:.3f}" for number, volts in enumerate(bias, 1))
    skrf.Network(frequency=frequency, s=s).write_touchstone(f"{folder}/{name}.s2p")
print((time.perf_counter() - start) / len(states))

for register in (1, 0, 2):
    dac.write_register(register, 0, slave=1)
psu.query("OUTP 0,(@2);*OPC?")
