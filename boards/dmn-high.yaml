# Circuit and built values: Y. Chen, "Tunable Decoupling and Matching Concepts for Compact Mobile Terminal
# Antennas", dissertation, Leibniz Universität Hannover, 2017.
#
# Published: no decoupling, and per element 2.9 nH, a fixed capacitor and an SMV1231.
# Chosen here, as the source does not give them: the order of the parts, the fixed capacitors' 0.6 pF, the bands, the
# bias wiring (a control voltage per varactor, through ideal DC blocks and chokes), the 15 V limits, Q = 50 and the
# capacitors' 0.3 Ω.
#
# radio1 ──┬── L_M1 ── C1 ── antenna1
#        C_M1
# radio2 ──┬── L_M2 ── C2 ── antenna2
#        C_M2
name: dmn-high
description: A tunable L-section for each of two antenna elements that need no decoupling, from 1.71 to 2.7 GHz
ports: [radio1, radio2, antenna1, antenna2]
start: 1.71GHz
stop: 2.7GHz
bands: [B1-UL, B1-DL, B3-UL, B3-DL, B7-UL, B7-DL, B40]
parts:
  C1: { type: varactor, nodes: [antenna1, series1], part: SMV1231, cathode: U_DC1, maxVolts: 15 }
  L_M1: { type: inductor, nodes: [series1, radio1], value: 2.9nH, q: 50 }
  C_M1: { type: capacitor, nodes: [radio1, gnd], value: 0.6pF, rs: 0.3 }
  C2: { type: varactor, nodes: [antenna2, series2], part: SMV1231, cathode: U_DC2, maxVolts: 15 }
  L_M2: { type: inductor, nodes: [series2, radio2], value: 2.9nH, q: 50 }
  C_M2: { type: capacitor, nodes: [radio2, gnd], value: 0.6pF, rs: 0.3 }
