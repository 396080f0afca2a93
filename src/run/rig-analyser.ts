import { unlessAborted } from "../base/unless-aborted.js";
import type { Bench } from "../bench/bench.js";
import { type SweepChoices, sweepSettings } from "../bench/sweep-choices.js";
import { InputError, InstrumentError } from "../findings/errors.js";
import { type Finding, finding, identityOf, isOfTraces } from "../findings/finding.js";
import type { SweepSettings, SweepSetup } from "../records/setup.js";
import { setupDifference } from "./differences.js";

/** Keeps the analyser as the run has set it up, and sets it up again after a fault. */
export class RigAnalyser {
  private configured: { settings: SweepSettings; setup: SweepSetup; forProbe?: true } | undefined;
  private isInDoubt = false;
  private free: Promise<unknown> = Promise.resolve();
  private readonly told = new Set<string>();

  constructor(
    private readonly bench: Bench,
    private readonly report: (found: Finding, once?: boolean) => void,
  ) {}

  get setup(): SweepSetup | undefined {
    return this.configured?.setup;
  }

  /** True where only the probe of a relay has set it up. */
  get isSetForProbe(): boolean {
    return this.configured?.forProbe === true;
  }

  /** After this, it is connected and set up again before its next sweep. */
  doubt(): void {
    this.isInDoubt = true;
  }

  async configure(settings: SweepSettings, signal: AbortSignal): Promise<SweepSetup> {
    this.configured = { settings, setup: await this.setUp(settings, signal) };
    return this.configured.setup;
  }

  async ready(signal: AbortSignal): Promise<void> {
    if (!this.isInDoubt || !this.configured) return;
    const difference = setupDifference(this.configured.setup, await this.setUp(this.configured.settings, signal));
    if (difference) {
      throw new InstrumentError(this.bench.vna.name, finding("setup-changed", { differences: [difference] }));
    }
  }

  /** Sets it up with `choices`, unless the run has set it up already. False if it refuses them. */
  async readyForProbe(choices: SweepChoices, signal: AbortSignal): Promise<boolean> {
    if (this.configured) return this.ready(signal).then(() => true);
    try {
      const settings = sweepSettings(this.bench.description.board, choices);
      // These traces are not kept, so what is wrong with their calibration is no fault of the run.
      const heard = (found: Finding): void => (isOfTraces(found) ? undefined : this.tellOnce(found));
      this.configured = { settings, setup: await this.setUp(settings, signal, heard), forProbe: true };
      return true;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  }

  giveBack(): Promise<Finding[]> {
    return this.free.then(() => this.bench.vna.giveBack?.() ?? []);
  }

  /** The analyser has the same things to say each time that it is set up. */
  private readonly tellOnce = (found: Finding): void => {
    if (!this.told.has(identityOf(found))) this.report(found, true);
    this.told.add(identityOf(found));
  };

  /** Setting up cannot be cut short, but a pause or a stop must not wait for a silent analyser. */
  private async setUp(settings: SweepSettings, signal: AbortSignal, heard = this.tellOnce): Promise<SweepSetup> {
    const { vna } = this.bench;
    const setup = this.free.then(async () => {
      if (this.isInDoubt) await vna.reconnect();
      return vna.configure(settings, heard);
    });
    this.free = setup.catch(() => {});
    const done = await unlessAborted(setup, signal);
    this.isInDoubt = false;
    return done;
  }
}
