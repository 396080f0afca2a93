# Circuit and built values: Y. Chen, "Tunable Decoupling and Matching Concepts for Compact Mobile Terminal
# Antennas", dissertation, Leibniz Universität Hannover, 2017.
#
# Published: every inductance, capacitance and varactor type below.
# Chosen here, as the source does not give them: the order of the parts in the L-sections, the bias wiring (a control
# voltage per varactor, through ideal DC blocks and chokes), the 15 V limits, Q = 50 and the capacitors' 0.3 Ω.
#
# radio1 ──┬── L_M1 ──┬── C1 ── L_S1 ── antenna1
#        C_M1        L_B
#                    C3
# radio2 ──┬── L_M2 ──┴── C2 ── L_S2 ── antenna2
#        C_M2
name: dmn-low-700
description: A tunable decoupling network and fixed L-sections for two antenna elements, built for up to 750 MHz
ports: [radio1, radio2, antenna1, antenna2]
start: 690MHz
stop: 960MHz
bands: [B12-UL, B12-DL]
parts:
  L_S1: { type: inductor, nodes: [antenna1, series1], value: 30nH, q: 50 }
  C1: { type: varactor, nodes: [series1, bridge1], part: SMV1235, cathode: U_DC1, maxVolts: 15 }
  L_S2: { type: inductor, nodes: [antenna2, series2], value: 30nH, q: 50 }
  C2: { type: varactor, nodes: [series2, bridge2], part: SMV1235, cathode: U_DC2, maxVolts: 15 }
  L_B: { type: inductor, nodes: [bridge1, bridge], value: 1.5nH, q: 50 }
  C3: { type: varactor, nodes: [bridge, bridge2], part: SMV1234, cathode: U_DC3, maxVolts: 15 }
  L_M1: { type: inductor, nodes: [bridge1, radio1], value: 6.2nH, q: 50 }
  C_M1: { type: capacitor, nodes: [radio1, gnd], value: 4.7pF, rs: 0.3 }
  L_M2: { type: inductor, nodes: [bridge2, radio2], value: 5.6nH, q: 50 }
  C_M2: { type: capacitor, nodes: [radio2, gnd], value: 4.3pF, rs: 0.3 }
