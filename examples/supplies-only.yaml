# No bias board: two supply channels, and a bipolar source for the voltage that changes sign.
# Put in your own addresses, then run: tunebench check --bench supplies-only.yaml
board: pi-tuner
serial: PT-002

vna:
  resource: TCPIP::192.0.2.20::INSTR # R&S ZNB

supplies:
  psu:
    resource: TCPIP::192.0.2.21::5025::SOCKET # Keysight E36312A; its channel 1 stops at 6 V
  smu:
    resource: GPIB0::24::INSTR # Keithley 2400, through the installed VISA library

# Make settle ten time constants of the board's bias filter, which the supplies' meters cannot see.
bias:
  U_DC1: { supply: psu, channel: 2, settle: 50ms }
  U_DC2: { supply: smu, channel: 1, current: 1mA, settle: 50ms }
  U_DC3: { supply: psu, channel: 3, settle: 50ms }

# To sweep with the frequencies, power and IF bandwidth that the analyser was calibrated with, use this line instead of the next:
# sweep: { setup: as-found }
sweep: { points: 401, ifbw: 10kHz }
