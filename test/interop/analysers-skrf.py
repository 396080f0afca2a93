"""Drives a simulated analyser with scikit-rf's own command tables, over PyVISA-py. Prints what it read as JSON."""

import importlib.util
import json
import pathlib
import sys

import pyvisa

family, resource = sys.argv[1:]
link = pyvisa.ResourceManager("@py").open_resource(resource, read_termination="\n", write_termination="\n", timeout=30000)
# Debian's scikit-rf predates this PyVISA and Python: its tables load, but the classes around them do not.
link.query_values = lambda query: link.query_binary_values(query, datatype="d", is_big_endian=False)
folder = pathlib.Path(importlib.util.find_spec("skrf").origin).parent / "vi" / "vna"
sys.path.insert(0, str(folder))
scpi = importlib.import_module({"pna": "keysight_pna_scpi", "znb": "rs_zva_scpi"}[family]).SCPI(link)

link.write("*RST")
scpi.set_sweep_type(1, "LIN")
scpi.set_f_start(1, 1e9)
scpi.set_f_stop(1, 2e9)
scpi.set_sweep_n_points(1, 101)
scpi.set_averaging_count(1, 4)
scpi.set_averaging_state(1, "ON")
names = ["S11", "S12", "S21", "S22"]
read = {}
if family == "pna":
    link.write(":FORM:DATA REAL,64;BORD SWAP")
    for name in names:
        scpi.set_create_meas(1, "m" + name, name)
    scpi.set_trigger_source("IMM")
    scpi.set_groups_count(1, 4)
    scpi.set_sweep_mode(1, "GROUPS")
    select = scpi.set_selected_meas
else:
    scpi.set_format_data("REAL,64")
    scpi.set_format_binary("SWAP")
    for name in names:
        scpi.set_par_sdef(1, "m" + name, name)
    scpi.set_init_continuous(1, "OFF")
    scpi.set_sweep_count(1, 4)
    scpi.set_averaging_clear(1)
    scpi.set_init_immediate(1)
    select = scpi.set_par_select
link.query("*OPC?")
for name in names:
    select(1, "m" + name)
    read[name] = scpi.query_data(1, "SDATA")
if family == "pna":
    scpi.set_snp_format("RI")
    read["snp"] = scpi.query_snp_data(1, (1, 2))
print(json.dumps({**read, "stop": float(scpi.query_f_stop(1)), "error": link.query("SYST:ERR?")}))
