import type { Report } from "../../../src/bench/instruments.js";
import { finding } from "../../../src/findings/finding.js";
import type { Scpi } from "../../transport/scpi.js";
import type { Channel, Correction, Pass, ReportedCorrection } from "../driver.js";
import { lostSetUp } from "../faults.js";
import { estimateSweepSeconds } from "../sweep-time.js";
import { headersOf, type ScpiVnaDescription, type VnaQueries } from "./description.js";
import { scpiMeasurement, type Watched } from "./measurement.js";
import { correctionOf } from "./user-setup.js";
import { decodeAxis, measuredNetwork, numbersIn, wholeTrace } from "./values.js";

/** An analyser with what `prepare` settled, for each pass to build on. */
export interface ScpiChannel extends Channel {
  readonly description: ScpiVnaDescription;
  readonly scpi: Scpi;
  readonly ask: VnaQueries;
  readonly report: Report;
  readonly ifbwHz: number;
  readonly trigger: readonly string[];
  /** The answer to the first watched query. */
  readonly marker: string;
  /** The query for the frequencies that this firmware answers. */
  readonly axis: readonly string[];
  /** Further answers that must stay as they are. */
  readonly watched: readonly Watched[];
  /** The format commands that the instrument took. */
  readonly text: readonly string[];
  readonly binary: readonly string[];
}

/** Reads back the sweep that the analyser is now set to, from about `nearHz`, and gives the means to measure it. */
export async function scpiPass(channel: ScpiChannel, nearHz: number, segmented: boolean): Promise<Pass> {
  const { description, scpi, ask, parameters, ifbwHz } = channel;
  // Whether there is a calibration shows trace by trace below.
  const correction = await correctionOf({ correction: description.correction }, ask);
  const { name } = scpi.link;
  const corrections: Record<string, ReportedCorrection> = {};
  if (correction === "on") {
    for (const [index, parameter] of parameters.entries()) {
      const state = await description.traceCorrection?.(ask, parameter, index + 1);
      // An instrument that cannot say for the first trace would cost a timeout for each of the others.
      if (!state && index === 0 && !description.joins) break;
      if (state) corrections[parameter] = state;
    }
    const text = await description.correctionWarning?.(ask);
    if (text) channel.report(finding("calibration-doubtful", { text }));
  }
  const watched = await watch(channel, correction);
  const { axis, littleEndian } = decodeAxis(name, watched[watched.length - 1].answer, nearHz);
  const measurement = scpiMeasurement(scpi, {
    joins: description.joins,
    sweep: [...channel.trigger, "*OPC?"],
    reads: parameters.map((parameter, index) => description.read(parameter, index + 1)),
    watched,
  });
  const drivenPorts = parameters.includes("S22") ? 2 : 1;
  const seconds = await description.sweepSeconds?.(ask, { drivenPorts, segmented, points: axis.length, ifbwHz });
  if ((await ask.text(watched[0].step[0])) !== channel.marker) throw lostSetUp(name, "while it was being sent");
  return {
    ...{ frequencies: axis, correction, corrections },
    sweepSeconds: channel.averages * (seconds ?? drivenPorts * estimateSweepSeconds(axis.length, ifbwHz)),
    async measure(options) {
      const traces = (await measurement(options)).map((reply, at) =>
        wholeTrace(name, parameters[at], numbersIn(reply, littleEndian), axis.length),
      );
      return measuredNetwork(axis, parameters, traces);
    },
  };
}

/** The settings that a measurement relies on, as they are now. The axis comes last. */
async function watch(channel: ScpiChannel, state: Correction): Promise<Watched[]> {
  const { description, scpi, ask, axis } = channel;
  const { correction, averaging } = description;
  const { ifbw, powers } = headersOf(description);
  const [first, ...others] = description.watch(channel.parameters);
  const queries = [
    ...others,
    `${ifbw}?`,
    channel.powerDbm !== null && `${powers[0]}?`,
    averaging?.query,
    channel.averages > 1 && averaging?.needs && `${averaging.needs}?`,
    state !== "unknown" && correction,
  ];
  const watched: Watched[] = [{ step: [first], answer: channel.marker }, ...channel.watched];
  for (const query of queries) {
    const answer = query ? await ask.optional(query) : undefined;
    if (query && answer !== undefined) watched.push({ step: [query], answer });
  }
  return [...watched, { step: axis, answer: (await scpi.replies(axis))[0] }];
}
