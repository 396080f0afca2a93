# A NanoVNA V2, two Waveshare modules on one RS-485 line, and a Korad supply that powers the analog module.
# Nothing here measures the bias, so calibrate it with a voltmeter first: tunebench run calibrate-bias
# On Linux a port is written ASRL/dev/ttyUSB0::INSTR.
board: pi-tuner
serial: PT-003

vna:
  resource: ASRL3::INSTR # COM3; calibrate it with: tunebench run calibrate-vna
  driver: nanovna-v2

supplies:
  korad:
    resource: ASRL4::INSTR
    driver: ka3005p

modbus:
  dac:
    resource: ASRL5::INSTR
    preset: waveshare-analog
    unit: 1
    power: { supply: korad, channel: 1, volts: 24, current: 300mA } # it needs 15 V or more to give 10 V
  relays:
    resource: ASRL5::INSTR
    preset: waveshare-relay
    unit: 2 # both modules come as unit 1, so readdress this one first

# The module stops at 10 V, so each output has an amplifier. Relay 1 picks the inverting one for U_DC2.
bias:
  U_DC1: { modbus: dac, channel: 1, gain: 1.25, settle: 100ms }
  U_DC2: { modbus: dac, channel: 2, gain: 1.55, settle: 100ms, polarity: { modbus: relays, channel: 1 } }
  U_DC3: { modbus: dac, channel: 3, gain: 1.25, settle: 100ms }

sweep: { points: 101, averages: 2 }
