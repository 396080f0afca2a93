name: series-varactor
description: One varactor in series between two ports, as on a maker's test fixture
ports: [input, output]
start: 690MHz
stop: 2.7GHz
parts:
  C1: { type: varactor, nodes: [input, output], part: SMV1408, cathode: U_DC1, maxVolts: 30 }
