import { InstrumentError, type SupplyDriver } from "tunebench";

// A driver for a source that is not SCPI. A bench file names it with `driver: own-supply.ts`.
// This one speaks to the simulator's text board (tunebench sim --bias text), which a bench file could also describe
// with no code at all. Write a driver only for what `text:` cannot say, such as checksums or binary frames.
const VOLTS_PER_COUNT = 0.002;

const driver: SupplyDriver = {
  async open({ link: connect }) {
    const link = await connect({ baud: 115_200 });
    const ask = (command: string, expected: RegExp): Promise<string> =>
      link.exchange(async (wire) => {
        await wire.write(`${command}\n`);
        const reply = (await wire.readUntil("\n")).toString().trim();
        if (expected.test(reply)) return reply;
        // After a transient error the run reconnects, sets the bias again and repeats the state.
        throw new InstrumentError(link.name, `answered "${reply}" to "${command}".`, { transient: true });
      });
    const number = async (command: string): Promise<number> => Number(await ask(command, /^-?[\d.]+$/));
    const setVolts = async (channel: number, volts: number): Promise<void> => {
      await ask(`SET ${channel} ${Math.round(volts / VOLTS_PER_COUNT)}`, /^OK$/);
    };
    return {
      name: link.name,
      resource: link.resource,
      identity: "Home-made bias source",
      channels: Array(3).fill({ minVolts: 0, maxVolts: 20, stepVolts: VOLTS_PER_COUNT }),
      // It has no output switch and no current limit to set.
      safeState: "on-at-zero",
      fallMs: 30,
      protect: async () => {},
      switchOn: async () => {},
      setVolts,
      makeSafe: (channel) => setVolts(channel, 0),
      setting: async (channel) => ({ volts: VOLTS_PER_COUNT * (await number(`GET ${channel}`)), on: true }),
      measure: async (channel) => ({ volts: await number(`MEAS ${channel}`), state: "regulating" }),
      reconnect: () => link.reconnect(),
      close: () => link.close(),
    };
  },
};

export default driver;
