import { stringArgument } from "../scpi/arguments.js";
import type { ScpiCommands } from "../scpi/device.js";
import { ScpiFault } from "../scpi/status.js";
import { type Channel, sParameter, type Trace } from "./channel.js";

interface TraceNaming {
  /** How names are compared and listed. */
  fold(name: string): string;
  readonly quote: string;
  /** For a name that is taken. */
  readonly duplicate: ScpiFault;
}

/** Traces that are known by name, as Keysight and Rohde & Schwarz have them. */
export class NamedTraces {
  constructor(
    private readonly channel: Channel,
    private readonly naming: TraceNaming,
  ) {}

  find(argument: string | undefined): Trace {
    const trace = this.named(stringArgument(argument));
    if (!trace) throw new ScpiFault(-224, "Illegal parameter value; no trace has that name");
    return trace;
  }

  define(argument: string | undefined, parameter: string | undefined): Trace {
    const trace = { name: stringArgument(argument), parameter: sParameter(parameter?.replace(/["']/g, "")) };
    if (this.named(trace.name)) throw this.naming.duplicate;
    this.channel.settings.traces.push(trace);
    return trace;
  }

  catalogue(): string {
    const { fold, quote } = this.naming;
    const pairs = this.channel.settings.traces.map(({ name, parameter }) => `${fold(name)},${parameter}`);
    return quote + pairs.join(",") + quote;
  }

  commands(): ScpiCommands {
    const { settings } = this.channel;
    return {
      "CALCulate#:PARameter:SELect": ([name]) => {
        settings.selected = this.find(name);
      },
      "CALCulate#:PARameter:SELect?": () => this.naming.quote + this.channel.selectedTrace().name + this.naming.quote,
      "CALCulate#:PARameter:DELete": ([name]) =>
        void settings.traces.splice(settings.traces.indexOf(this.find(name)), 1),
      "CALCulate#:PARameter:DELete:ALL": () => void settings.traces.splice(0),
      "DISPlay:WINDow#:TRACe#:FEED": ([name]) => void this.find(name),
      "DISPlay:WINDow#[:STATe]": (_) => {},
    };
  }

  private named(name: string): Trace | undefined {
    const { fold } = this.naming;
    return this.channel.settings.traces.find((trace) => fold(trace.name) === fold(name));
  }
}
