# A network analyser on the LAN, and a Modbus bias board that a bench supply powers.
# Put in your own addresses and register map, then run: tunebench check --bench professional.yaml
board: pi-tuner
serial: PT-001

vna:
  resource: TCPIP::192.0.2.10::hislip0::INSTR # Keysight PNA

supplies:
  psu:
    resource: TCPIP::192.0.2.11::5025::SOCKET # Keysight E36312A

modbus:
  dac:
    resource: TCPIP::192.0.2.12::502::SOCKET
    power: { supply: psu, channel: 2, volts: 24, current: 200mA }
    # Only for a board that keeps its relay where it is when the watchdog runs out.
    watchdog: { register: 100, timeout: 10s, relays: hold }

bias:
  U_DC1:
    modbus: dac
    register: 0
    scale: 1mV # per count, at the DAC
    maxCount: 10000
    gain: 2 # of the amplifier behind it
    settle: 50ms # ten time constants of the board's bias filter, which the meter cannot see
    readBack: { register: 0, scale: 1mV }
  U_DC2:
    modbus: dac
    register: 1
    scale: 1mV
    maxCount: 10000
    gain: 2
    settle: 50ms
    polarity: { coil: 0 }
    readBack: { register: 1, scale: 1mV, behindRelay: true } # so a stuck relay shows
  U_DC3:
    modbus: dac
    register: 2
    scale: 1mV
    maxCount: 10000
    gain: 2
    settle: 50ms
    readBack: { register: 2, scale: 1mV }

# To sweep with the frequencies, power and IF bandwidth that the analyser was calibrated with, use this line instead of the next:
# sweep: { setup: as-found }
sweep: { start: 690MHz, stop: 2.7GHz, points: 201, ifbw: 10kHz, power: -10dBm }

fixtures:
  port1: { delay: 45ps } # the launch between the calibrated cable end and the board
  port2: { delay: 45ps }

# The measured antenna of each usage scenario, for building lookup tables:
# antennas:
#   free-space: antennas/free-space.s1p
#   hand: antennas/hand.s1p
