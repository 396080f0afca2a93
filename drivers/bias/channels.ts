import type { BiasChannel, ChannelReading } from "../../src/bench/channel.js";
import type { VoltageRange } from "../../src/board/limits.js";
import { type BiasScale, codeOf, voltsOf } from "../../src/board/scale.js";
import type { Module } from "./module.js";
import type { ModuleDriver } from "./module-driver.js";
import type { SupplyOutput } from "./supply-output.js";
import { channelTiming } from "./timing.js";
import { expectedScale, isBlind, type ModuleSource, moduleScale, scaleOf, type Wiring } from "./wiring.js";

/** A voltage or a code that comes from a module. Its relay and its meter may be on any of the `modules`. */
export function moduleChannel(wiring: Wiring, source: ModuleSource, modules: readonly Module[]): BiasChannel {
  const module = modules.find(({ name }) => name === source.instrument);
  const setpoint = module?.driver.setpoints.get(wiring.control);
  if (!module || !setpoint) throw new Error(`No module makes ${wiring.control}.`);
  const scale = moduleScale(wiring, source);
  const sign = wiring.inverted ? -1 : 1;
  return {
    ...common(wiring, modules),
    ...channelTiming(wiring),
    scale,
    resetsUnnoticed: true,
    blind: isBlind(wiring),
    measure: meterOf(wiring, modules),
    async setting(hurried) {
      const { count, ...power } = await module.setting(setpoint, hurried);
      if (count === undefined) return { ...power, volts: power.on ? undefined : 0 };
      return { ...power, volts: voltsOf(scale, sign * (count - source.zeroCount)) };
    },
    write: (volts) => setpoint.write(source.zeroCount + sign * codeOf(scale, volts)),
  };
}

/** A control voltage that comes straight from a supply's channel. A meter on a module replaces the supply's own. */
export function supplyChannel(
  wiring: Wiring,
  output: SupplyOutput,
  needed: VoltageRange,
  modules: readonly Module[],
): BiasChannel {
  const sign = wiring.inverted ? -1 : 1;
  const meter = meterOf(wiring, modules);
  let exact: BiasScale | undefined;
  const scale = (): BiasScale => {
    exact ??= output.facts && scaleOf(wiring, output.facts);
    return exact ?? expectedScale(wiring, needed);
  };
  const supplyStep = (): number => scale().stepVolts / wiring.gain;
  return {
    ...common(wiring, modules),
    get scale() {
      return scale();
    },
    settleMs: channelTiming(wiring).settleMs,
    get fallMs() {
      return channelTiming(wiring, output.facts?.fallMs).fallMs;
    },
    get blindVolts() {
      return meter ? undefined : output.facts?.blindVolts;
    },
    resetsUnnoticed: false,
    maySenseRemotely: true,
    async measure() {
      const [{ volts, fault, state }, metered] = await Promise.all([output.measure(), meter?.()]);
      return { volts: metered?.volts ?? sign * volts + 0, fault, limited: state === "current-limit" };
    },
    async setting() {
      const setting = await output.setting();
      return { ...setting, volts: voltsOf(scale(), sign * Math.round(setting.volts / supplyStep())) };
    },
    write: (volts) =>
      output.use((supply, channel) =>
        supply.setVolts(channel, Number((sign * codeOf(scale(), volts) * supplyStep()).toFixed(6))),
      ),
  };
}

type Common = Pick<BiasChannel, "control" | "instrument" | "toleranceVolts" | "relay">;

function common({ control, source, toleranceVolts }: Wiring, modules: readonly Module[]): Common {
  const relay = findIn(modules, ({ relays }) => relays.get(control));
  return { control, instrument: source.instrument, toleranceVolts, relay };
}

function meterOf(wiring: Wiring, modules: readonly Module[]): (() => Promise<ChannelReading>) | undefined {
  const meter = findIn(modules, ({ meters }) => meters.get(wiring.control));
  // An unsigned reading of an inverted channel can only be its magnitude.
  const sign = wiring.inverted && !wiring.meter?.signed ? -1 : 1;
  return meter && (async () => ({ volts: Math.round(sign * (await meter()) * 1e9) / 1e9 + 0 }));
}

function findIn<T>(modules: readonly Module[], part: (driver: ModuleDriver) => T | undefined): T | undefined {
  return modules.map(({ driver }) => part(driver)).find(Boolean);
}
