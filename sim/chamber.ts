import { ROOM_CELSIUS } from "./board.js";
import type { SimDevice } from "./device.js";
import type { Harness } from "./harness.js";
import { type SimInstrument, startInstrument } from "./instrument.js";

export interface ChamberOptions {
  readonly realtime?: boolean;
  /** How fast it moves: by default at once, and by 20 K a second in real time. */
  readonly kelvinPerSecond?: number;
  /** What the bench file says: by default no soak, and 2 s in real time. */
  readonly soakSeconds?: number;
  /** See `trueBoard`. */
  readonly perKelvin?: number;
}

const RANGE = { min: -40, max: 85 };
/** The test signal warms the parts. */
const KELVIN_PER_WATT = 500;
/** A diode's reverse current at 25 °C, for each volt. It doubles every 10 K. */
const LEAKAGE_SIEMENS = 1e-9;

/** A temperature chamber that moves towards its setpoint at a steady rate. */
export class Chamber {
  setpoint = ROOM_CELSIUS;
  /** Every setpoint that it has been sent. */
  readonly setpoints: number[] = [];
  /** A stuck one stays where it is, and one with its door open goes to the room's temperature. */
  private fault: "stuck" | "open" | undefined;
  private from = { celsius: ROOM_CELSIUS, atMs: 0 };

  constructor(private readonly kelvinPerSecond: number) {}

  get celsius(): number {
    const { celsius, atMs } = this.from;
    if (this.fault === "stuck") return celsius;
    const way = (this.fault === "open" ? ROOM_CELSIUS : this.setpoint) - celsius;
    const reach = (this.kelvinPerSecond * (performance.now() - atMs)) / 1000;
    return celsius + Math.sign(way) * Math.min(Math.abs(way), reach || 0);
  }

  /** In steps of 0.01 K, since the board is solved anew for each temperature. */
  partsCelsius(powerDbm = -Infinity): number {
    return Math.round(100 * (this.celsius + KELVIN_PER_WATT * 10 ** (powerDbm / 10 - 3))) / 100;
  }

  set(celsius: number): void {
    this.setFault(this.fault);
    this.setpoint = celsius;
    this.setpoints.push(celsius);
  }

  setFault(fault: Chamber["fault"]): void {
    this.from = { celsius: this.celsius, atMs: performance.now() };
    this.fault = fault;
  }
}

/** Starts a chamber that takes TEMP 70 and TEMP?, and a meter that gives the board's leakage for MEAS:CURR?. */
export async function startChamber(
  harness: Harness,
  { realtime, kelvinPerSecond = realtime ? 20 : Infinity, soakSeconds = realtime ? 2 : 0 }: ChamberOptions,
): Promise<{ chamber: Chamber; instruments: SimInstrument[]; sectionsBeside(others: { text?: object }): object }> {
  const chamber = new Chamber(kelvinPerSecond);
  const leakage = (): number => {
    const volts = Object.values(harness.across()).reduce((sum, each) => sum + Math.abs(each), 0);
    return LEAKAGE_SIEMENS * volts * 2 ** ((chamber.celsius - ROOM_CELSIUS) / 10);
  };
  const oven = lineDevice("chamber", (line) => {
    const celsius = Number(/^TEMP (\S+)$/.exec(line)?.[1]);
    if (celsius >= RANGE.min && celsius <= RANGE.max) chamber.set(celsius);
    return line === "TEMP?" ? chamber.celsius.toFixed(2) : undefined;
  });
  const dmm = lineDevice("multimeter", (line) => (line === "MEAS:CURR?" ? leakage().toExponential(6) : undefined));
  const instruments = [await startInstrument("oven", "chamber", oven), await startInstrument("dmm", "meter", dmm)];
  const temperature = {
    ...{ text: "oven", command: "TEMP {value}", readBack: { command: "TEMP?" }, unit: "°C", ...RANGE },
    ...{ rest: ROOM_CELSIUS, tolerance: 0.5, soak: `${soakSeconds}s`, timeout: `${3 + 250 / kelvinPerSecond}s` },
    perMinute: Math.min(60 * kelvinPerSecond, 1e6),
  };
  const links = Object.fromEntries(instruments.map(({ name, server }) => [name, { resource: server.resource }]));
  return {
    chamber,
    instruments,
    sectionsBeside: ({ text }) => ({
      text: { ...text, ...links },
      conditions: { temperature },
      readings: { leakage: { text: "dmm", command: "MEAS:CURR?", unit: "A" } },
    }),
  };
}

/** An instrument that answers only its queries, as SCPI has it. It keeps its setpoint through a power cycle. */
function lineDevice(model: string, answer: (line: string) => string | undefined): SimDevice {
  return {
    reset() {},
    connect(send) {
      let partial = "";
      return {
        receive(bytes) {
          const lines = (partial + Buffer.from(bytes).toString("latin1")).split("\n");
          partial = (lines.pop() ?? "").slice(-64);
          for (const line of lines.map((each) => each.trim())) {
            const reply = line === "*IDN?" ? `tunebench,simulated ${model},0,1.0` : answer(line);
            if (reply !== undefined) send(Buffer.from(`${reply}\n`));
          }
        },
        close() {},
      };
    },
  };
}
