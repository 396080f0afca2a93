import type { BiasChannel, ChannelReading, PolarityRelay } from "../../src/bench/channel.js";
import type { VoltageRange } from "../../src/bench/limits.js";
import { type BiasScale, codeOf, voltsOf } from "../../src/bench/scale.js";
import type { Module } from "./module.js";
import type { SupplyOutput } from "./supply-output.js";
import { expectedScale, type MeterWiring, type RegisterSource, registerScale, scaleOf, type Wiring } from "./wiring.js";

/** Until a supply has said what it is. */
export const SUPPLY_FALL_MS = 400;

type Modules = ReadonlyMap<string, Module>;

export function registerChannel(wiring: Wiring, source: RegisterSource, modules: Modules): BiasChannel {
  const module = moduleIn(modules, source.instrument);
  const scale = registerScale(wiring, source);
  const sign = wiring.inverted ? -1 : 1;
  return {
    ...common(wiring, modules),
    scale,
    settleMs: source.settleMs,
    joinsWrites: true,
    measure: wiring.meter && meterReader(wiring, wiring.meter, modules),
    async setting(hurried) {
      const setting = await module.setting(source.register, hurried);
      return { ...setting, volts: voltsOf(scale, sign * setting.volts) };
    },
    async write(volts) {
      await module.write(source.register, sign * codeOf(scale, volts) + 0);
    },
  };
}

export function supplyChannel(
  wiring: Wiring,
  output: SupplyOutput,
  needed: VoltageRange,
  modules: Modules,
): BiasChannel {
  const sign = wiring.inverted ? -1 : 1;
  const meter = wiring.meter && meterReader(wiring, wiring.meter, modules);
  let exact: BiasScale | undefined;
  const scale = (): BiasScale => {
    exact ??= output.facts && scaleOf(wiring, output.facts);
    return exact ?? expectedScale(wiring, needed);
  };
  const ownStep = (): number => scale().stepVolts / wiring.gain;
  return {
    ...common(wiring, modules),
    get scale() {
      return scale();
    },
    get settleMs() {
      return wiring.source.settleMs ?? output.facts?.fallMs ?? SUPPLY_FALL_MS;
    },
    joinsWrites: false,
    async measure() {
      const [{ volts, fault }, metered] = await Promise.all([output.measure(), meter?.()]);
      return { volts: metered?.volts ?? sign * volts + 0, fault };
    },
    async setting() {
      const setting = await output.setting();
      return { ...setting, volts: voltsOf(scale(), sign * Math.round(setting.volts / ownStep())) };
    },
    write: (volts) =>
      output.use((supply, channel) =>
        supply.setVolts(channel, Number((sign * codeOf(scale(), volts) * ownStep()).toFixed(6))),
      ),
  };
}

function common(
  wiring: Wiring,
  modules: Modules,
): Pick<BiasChannel, "control" | "instrument" | "toleranceVolts" | "relay"> {
  const { control, source, toleranceVolts } = wiring;
  return { control, instrument: source.instrument, toleranceVolts, relay: relayOf(wiring, modules) };
}

function relayOf({ relay, meter }: Wiring, modules: Modules): PolarityRelay | undefined {
  if (!relay) return undefined;
  const { instrument, coil, count, negativeWhenOn, settleMs } = relay;
  const { client } = moduleIn(modules, instrument);
  const set = (reversed: boolean): Promise<void> =>
    client.use((unit) => unit.writeCoils(coil, Array(count).fill(reversed === negativeWhenOn)));
  return {
    instrument,
    sensed: meter?.behindRelay ?? false,
    settleMs,
    set,
    async isReversed() {
      const states = await client.use((unit) => unit.readCoils(coil, count));
      return states.every((on) => on === states[0]) ? states[0] === negativeWhenOn : undefined;
    },
  };
}

function meterReader({ inverted }: Wiring, meter: MeterWiring, modules: Modules): () => Promise<ChannelReading> {
  const read = moduleIn(modules, meter.instrument).read[meter.table];
  // An unsigned count can only be the magnitude of an inverted channel.
  const sign = inverted && !meter.signed ? -1 : 1;
  return async () => {
    const word = await read(meter.register);
    const count = meter.signed && word >= 0x8000 ? word - 0x10000 : word;
    return { volts: Math.round(sign * (meter.offsetVolts + count * meter.voltsPerCount) * 1e9) / 1e9 + 0 };
  };
}

function moduleIn(modules: Modules, name: string): Module {
  const module = modules.get(name);
  if (!module) throw new Error(`There is no Modbus module "${name}".`);
  return module;
}
