# Circuit and built values: Y. Chen, "Tunable Decoupling and Matching Concepts for Compact Mobile Terminal
# Antennas", dissertation, Leibniz Universität Hannover, 2017. The DC blocks and the choke are taken as ideal.
#
# radio ── L_DET ──┬── L_s2 ── C2 ──┬── antenna
#              L_p1 ∥ C1        L_ESD ∥ C3
name: pi-tuner
description: A Π network with three varactors that matches a small handset antenna from 0.69 to 2.7 GHz
ports: [radio, antenna]
start: 690MHz
stop: 2.7GHz
parts:
  L_DET: { type: inductor, nodes: [radio, shunt], value: 2.7nH, q: 50 }
  L_p1: { type: inductor, nodes: [shunt, gnd], value: 7.5nH, q: 50 }
  C1: { type: varactor, nodes: [shunt, gnd], part: SMV1233, cathode: U_DC1, maxVolts: 12 }
  L_s2: { type: inductor, nodes: [shunt, series], value: 2.7nH, q: 50 }
  C2: { type: varactor, nodes: [series, antenna], part: SMV1234, cathode: U_DC1, anode: U_DC2, maxVolts: 15 }
  L_ESD: { type: inductor, nodes: [antenna, gnd], value: 15nH, q: 50 }
  C3: { type: varactor, nodes: [antenna, gnd], part: SMV1233, cathode: U_DC3, maxVolts: 12 }
