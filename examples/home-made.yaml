# A NanoVNA, and an Arduino that sets three 12-bit DACs from lines of text such as "SET 2 1234", and answers "OK".
# Put in your own port and commands, then run: tunebench check --bench home-made.yaml
# On Linux a port is written ASRL/dev/ttyACM0::INSTR.
board: pi-tuner
serial: PT-004

vna:
  resource: ASRL3::INSTR # COM3

text:
  arduino:
    resource: ASRL4::INSTR
    baud: 115200
    boot: 2s # opening the port resets it, and it is deaf while it starts
    banner: BIAS READY # what it prints once it has started, if anything
    reply: OK

bias:
  U_DC1:
    text: arduino
    command: SET 1 {count}
    scale: 4mV # per count, behind the amplifier
    maxCount: 4095
    settle: 100ms
    query: { command: GET 1 } # answered by the count; leave it out if your board cannot tell
    readBack: { command: MEAS 1, reply: "{volts}" } # leave it out if your board has no meter
  U_DC2: # an offset-binary DAC: 0 gives -16.4 V, 2048 gives 0 V and 4095 gives +16.4 V
    text: arduino
    command: SET 2 {count}
    scale: 8mV
    maxCount: 4095
    zeroCount: 2048
    settle: 100ms
    query: { command: GET 2 }
    readBack: { command: MEAS 2, reply: "{volts}" }
  U_DC3:
    text: arduino
    command: SET 3 {count}
    scale: 4mV
    maxCount: 4095
    settle: 100ms
    query: { command: GET 3 }
    readBack: { command: MEAS 3, reply: "{volts}" }

# To sweep with the frequencies, power and IF bandwidth that the analyser was calibrated with, use this line instead of the next:
# sweep: { setup: as-found }
sweep: { points: 101 }
