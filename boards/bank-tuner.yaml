# The circuit of pi-tuner, with a 5-bit switched capacitor bank in the place of each varactor. No such board has been
# built: the banks' values are chosen here, to span about what the varactors do.
#
# radio ── L_DET ──┬── L_s2 ── C2 ──┬── antenna
#              L_p1 ∥ C1        L_ESD ∥ C3
name: bank-tuner
description: A Π network with three 5-bit capacitor banks that matches a small handset antenna from 0.69 to 2.7 GHz
ports: [radio, antenna]
start: 690MHz
stop: 2.7GHz
parts:
  L_DET: { type: inductor, nodes: [radio, shunt], value: 2.7nH, q: 50 }
  L_p1: { type: inductor, nodes: [shunt, gnd], value: 7.5nH, q: 50 }
  C1: { type: bank, nodes: [shunt, gnd], control: N1, bits: 5, base: 0.7pF, step: 0.14pF, ron: 2, ls: 0.3nH }
  L_s2: { type: inductor, nodes: [shunt, series], value: 2.7nH, q: 50 }
  C2: { type: bank, nodes: [series, antenna], control: N2, bits: 5, base: 1pF, step: 0.28pF, ron: 2, ls: 0.3nH }
  L_ESD: { type: inductor, nodes: [antenna, gnd], value: 15nH, q: 50 }
  C3: { type: bank, nodes: [antenna, gnd], control: N3, bits: 5, base: 0.7pF, step: 0.14pF, ron: 2, ls: 0.3nH }
