import type { BiasBoard } from "../bias-board.js";
import type { Harness } from "../harness.js";
import { ModbusException, type RegisterMap } from "./functions.js";

export const FIRST_CODE_REGISTER = 50;
export const WATCHDOG_REGISTER = 100;

/** Volts per count of a channel's meter, which has 16 bits with the sign. */
export function meterVolts({ mostVolts }: Harness, index: number): number {
  return 1e-3 * Math.ceil(mostVolts[index] / 31 || 1);
}

/**
 * A bias board on Modbus: its DACs in holding registers and its meters in input registers from 0, a register per bank,
 * a coil per polarity relay, and a watchdog in milliseconds, which resets the board and leaves the relays.
 */
export function biasRegisters(board: BiasBoard): RegisterMap & { reset(): void; close(): void } {
  const { harness, counts, dac } = board;
  let watchdogMs = 0;
  let watchdog: NodeJS.Timeout | undefined;
  const feed = (timeoutMs: number): void => {
    clearTimeout(watchdog);
    watchdogMs = timeoutMs;
    if (timeoutMs > 0) watchdog = setTimeout(reset, timeoutMs).unref();
  };
  const reset = (): void => {
    feed(0);
    board.reset();
  };
  return {
    ...relayCoils(harness),
    reset,
    close: () => feed(0),
    holding: (at) => (at === WATCHDOG_REGISTER ? watchdogMs : (counts[at] ?? harness.codes[at - FIRST_CODE_REGISTER])),
    input: (at) => (at < counts.length ? Math.round(board.measure(at) / meterVolts(harness, at)) : undefined),
    writeRegisters(at, values) {
      if (at === WATCHDOG_REGISTER) return feed(values[0]);
      const bank = at - FIRST_CODE_REGISTER;
      const isTooHigh = (value: number, index: number): boolean =>
        value > (harness.banks[bank + index]?.maxCode ?? dac.maxCount);
      if (values.some(isTooHigh)) throw new ModbusException(3);
      if (bank >= 0) harness.setCodes(bank, values);
      else board.write(at, values);
    },
  };
}

/** The first coil of each bank, where the banks' bits follow the polarity relays on a relay module. */
export function firstCoils({ relays, banks }: Harness): number[] {
  const first = relays.filter(Boolean).length;
  return banks.map((_, index) => banks.slice(0, index).reduce((coil, { bits }) => coil + bits, first));
}

/** The harness's relays as coils from 0, and then `withBanks` their bits. Spare coils only hold their state. */
export function relayCoils(harness: Harness, withBanks = false): Pick<RegisterMap, "coil" | "writeCoils"> {
  const wired = [...harness.relays.keys()].filter((index) => harness.relays[index]);
  const bits = withBanks ? harness.banks.reduce((total, bank) => total + bank.bits, 0) : 0;
  const coils = Array<boolean>(Math.max(8, wired.length + bits)).fill(false);
  const codeAt = (first: number, index: number): number =>
    coils.slice(first, first + harness.banks[index].bits).reduce((code, on, bit) => code + Number(on) * 2 ** bit, 0);
  return {
    coil: (address) => coils[address],
    writeCoils(address, states) {
      coils.splice(address, states.length, ...states);
      for (const [coil, index] of wired.entries()) harness.setCoil(index, coils[coil]);
      if (withBanks) harness.setCodes(0, firstCoils(harness).map(codeAt));
    },
  };
}
