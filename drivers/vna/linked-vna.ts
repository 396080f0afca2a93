import type { SweepSettings, SweepSetup, Vna, VnaLimits } from "../../src/bench/instruments.js";
import { InstrumentError } from "../../src/errors.js";
import { type Network, type RawNetwork, sameFrequencies } from "../../src/rf/network.js";
import type { Link } from "../transport/link.js";
import { checkAxis, checkRequest, checkRising, checkTrace, compareLevels } from "./checks.js";
import type { Analyser, Pass } from "./driver.js";
import { type PlannedPass, planPasses } from "./passes.js";

/** Reported sweep times leave out band changes and retrace, and a two-port calibration sweeps both ways regardless. */
const DEADLINE_FACTOR = 3;
/** Per point: four parameters as text over GPIB. */
const TRANSFER_MS = 0.5;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const RELEASE_MS = 3000;

interface Plan {
  readonly settings: SweepSettings;
  readonly setup: SweepSetup;
  readonly passes: readonly (PlannedPass & { readonly pass: Pass })[];
  /** How many times the host repeats each pass to average it. */
  readonly repeats: number;
}

/** Makes any analyser do any sweep: what the instrument cannot split or average by itself is done here. */
export class LinkedVna implements Vna {
  readonly name: string;
  readonly resource: string;
  readonly identity: string;
  limits: VnaLimits;
  private plan: Plan | undefined;
  /** After a failure the instrument may be in any state, even still sweeping. */
  private inDoubt = false;
  private touched = false;

  constructor(
    private readonly link: Link,
    private readonly analyser: Analyser,
    private readonly slackMs: number,
  ) {
    this.name = link.name;
    this.resource = link.resource;
    this.identity = analyser.identity;
    this.limits = analyser.limits;
  }

  correction(): Promise<SweepSetup["correction"]> {
    return this.analyser.correction();
  }

  async configure(settings: SweepSettings): Promise<SweepSetup> {
    checkRequest(this.name, settings, this.limits);
    this.inDoubt = true;
    this.plan = await this.setUp(settings);
    this.inDoubt = false;
    // Some models show only by refusing a trace that they drive one port.
    if (settings.ports === 2) this.limits = { ...this.limits, onePath: !this.plan.setup.parameters.includes("S22") };
    return this.plan.setup;
  }

  async sweep(signal?: AbortSignal): Promise<RawNetwork> {
    if (!this.plan) throw new InstrumentError(this.name, "cannot sweep before it is configured.");
    signal?.throwIfAborted();
    if (this.inDoubt) this.plan = await this.setUpAgain(this.plan);
    this.inDoubt = true;
    const raw = await this.measure(this.plan, signal);
    this.inDoubt = false;
    return { raw };
  }

  reconnect(): Promise<void> {
    return this.link.reconnect();
  }

  async close(): Promise<void> {
    if (this.touched) {
      this.touched = false;
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, RELEASE_MS);
        const done = (): void => resolve(clearTimeout(timer));
        this.analyser.release().then(done, done);
      });
    }
    await this.link.close();
  }

  private async setUp(settings: SweepSettings): Promise<Plan> {
    const { averages, segments } = settings;
    this.touched = true;
    const prepared = await this.analyser.prepare({
      ...settings,
      averages: averages <= this.analyser.maxAverages ? averages : 1,
    });
    const passes: Plan["passes"][number][] = [];
    for (const planned of planPasses(segments, this.analyser)) {
      const pass = await prepared.tune(planned.segments);
      checkAxis(this.name, planned.segments, pass.frequencies);
      passes.push({ ...planned, pass });
    }
    const frequencies = Float64Array.from(
      passes.flatMap(({ pass, skip, take }) => [...pass.frequencies.subarray(skip, skip + take)]),
    );
    checkRising(this.name, frequencies);
    const warnings = compareLevels(this.name, settings, prepared);
    const repeats = Math.ceil(averages / prepared.averages);
    const states = passes.map(({ pass }) => pass.correction);
    const setup: SweepSetup = {
      frequencies,
      parameters: prepared.parameters,
      ifbwHz: prepared.ifbwHz,
      powerDbm: prepared.powerDbm,
      averages: repeats * prepared.averages,
      sweepSeconds: repeats * passes.reduce((total, { pass }) => total + pass.sweepSeconds, 0),
      correction: states.includes("off") ? "off" : states.includes("unknown") ? "unknown" : "on",
      warnings: [...new Set([...warnings, ...passes.flatMap(({ pass }) => pass.warnings)])],
    };
    return { settings, setup, passes, repeats };
  }

  /** The caller still goes by the set-up that `configure` gave it, so the new one must be the same. */
  private async setUpAgain({ settings, setup }: Plan): Promise<Plan> {
    const plan = await this.setUp(settings);
    const keys = ["correction", "parameters", "ifbwHz", "powerDbm", "averages"] as const;
    const changed = sameFrequencies(setup.frequencies, plan.setup.frequencies)
      ? keys.filter((key) => `${setup[key]}` !== `${plan.setup[key]}`).map((key) => `${key} is now ${plan.setup[key]}`)
      : ["its frequencies differ"];
    if (changed.length === 0) return plan;
    throw new InstrumentError(this.name, `no longer measures as it did: ${changed.join("; ")}. Recall its state.`);
  }

  private async measure({ settings, setup, passes, repeats }: Plan, signal?: AbortSignal): Promise<Network> {
    const once = async (pass: Pass): Promise<Network> => {
      const neededMs = DEADLINE_FACTOR * 1000 * pass.sweepSeconds + TRANSFER_MS * pass.frequencies.length;
      const timeoutMs = Math.min(Math.ceil(this.slackMs + neededMs), LONGEST_TIMER_MS);
      const network = await pass.measure({ timeoutMs, signal });
      checkTrace(this.name, network, setup.parameters);
      return network;
    };
    const { frequencies } = setup;
    if (repeats === 1 && passes.length === 1 && passes[0].pass.frequencies.length === frequencies.length) {
      return { ...(await once(passes[0].pass)), frequencies };
    }
    const stride = 2 * settings.ports ** 2;
    const s = new Float64Array(stride * frequencies.length);
    let [offset, z0]: [number, readonly number[]] = [0, []];
    for (const { pass, skip, take } of passes) {
      for (let repeat = 0; repeat < repeats; repeat++) {
        const part = await once(pass);
        for (let at = 0; at < take * stride; at++) s[offset + at] += part.s[skip * stride + at] / repeats;
        z0 = part.z0;
      }
      offset += take * stride;
    }
    return { frequencies, z0, s };
  }
}
