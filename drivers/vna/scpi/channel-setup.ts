import { formatQuantity } from "../../../src/base/units.js";
import type { FoundSetup } from "../../../src/bench/instruments.js";
import { parseFlag, type Scpi } from "../../transport/scpi.js";
import type { Refusal } from "../../transport/scpi-errors.js";
import { type Levels, parametersOf } from "../defaults.js";
import { headersOf, type ScpiVnaDescription, type VnaQueries } from "./description.js";
import type { ScpiChannel } from "./pass.js";
import { accepted, isOfValue, request } from "./sending.js";

type Triggering = Pick<ScpiVnaDescription, "setUp" | "trigger">;

/** The steps of setting a SCPI analyser's channel up, but for its frequencies. Each gives what the instrument made of it. */
export class ChannelSetup {
  /** How this firmware is triggered, once that is known. */
  private triggering: Triggering | undefined;

  constructor(
    private readonly description: ScpiVnaDescription,
    private readonly scpi: Scpi,
    private readonly ask: VnaQueries,
  ) {}

  /** Null for the handheld and USB models that have only a high and a low power. */
  async power(dbm: number, found: FoundSetup): Promise<number | null> {
    const { scpi } = this;
    const { powers } = headersOf(this.description);
    const commands = powers.map((header) => `${header} ${dbm}`);
    if (found.powerDbm === undefined) {
      if (scpi.leavesOut(commands[0])) return null;
      if (this.description.optionalPower) return (await accepted(scpi, commands)).length > 0 ? dbm : null;
    }
    await request(scpi, commands, `power = ${formatQuantity(dbm, "dBm")}`);
    return found.powerDbm === undefined ? dbm : this.ask.number(`${powers[0]}?`);
  }

  async awaitTriggers(): Promise<Triggering> {
    this.triggering ??= await this.chooseTriggering();
    await this.scpi.command(this.triggering.setUp, "being set up");
    return this.triggering;
  }

  /** A model that drives only port 1 shows it by refusing the reverse parameters. */
  async traces(ports: 1 | 2, onePath: boolean): Promise<string[]> {
    const parameters = parametersOf(ports, onePath);
    const commands = await this.description.traces(parameters, this.ask);
    this.scpi.insistOn(commands.filter((command) => /S\d\d/.test(command)));
    const refusal = await this.scpi.refusal(commands);
    if (!refusal) return parameters;
    if (!onePath && /S[12]2/.test(refusal.command) && isOfValue(refusal)) return this.traces(ports, true);
    throw this.scpi.rejected(refusal, `defining ${parameters.join(", ")}`);
  }

  async levels(
    levels: Levels,
    wanted: number,
    found: FoundSetup,
  ): Promise<Pick<ScpiChannel, "ifbwHz" | "powerDbm" | "averages">> {
    const { scpi, ask } = this;
    const { averaging } = this.description;
    const { ifbw } = headersOf(this.description);
    const powerDbm = await this.power(levels.powerDbm, found);
    await request(scpi, [`${ifbw} ${levels.ifbwHz}`], `ifbw = ${formatQuantity(levels.ifbwHz, "Hz")}`);
    const lacking = wanted > 1 && averaging?.needs && !parseFlag((await ask.optional(`${averaging.needs}?`)) ?? "");
    const count = lacking || scpi.leavesOut(averaging?.set(wanted) ?? []) ? 1 : wanted;
    await request(scpi, averaging?.set(count) ?? [], `averages = ${count}`);
    const averages = averaging && count > 1 ? await ask.number(averaging.query) : 1;
    return { powerDbm, ifbwHz: await ask.number(`${ifbw}?`), averages };
  }

  /** Selects the best data format that it takes, and the query for the frequencies that it answers. */
  async transfer(): Promise<Pick<ScpiChannel, "text" | "binary" | "axis">> {
    const { description, scpi } = this;
    const text = await accepted(scpi, description.text ?? []);
    const binary = await accepted(scpi, description.binary ?? []);
    const { otherAxis } = description;
    const axis = otherAxis && !(await this.ask.optional(description.axis)) ? otherAxis : description.axis;
    // With no format of ours, a block may hold numbers of any size.
    if (text.length + binary.length === 0 && typeof (await scpi.replies(axis))[0] !== "string") {
      await scpi.command(description.text ?? [], "choosing the data format");
    }
    return { text, binary, axis };
  }

  /** Where there are two ways to trigger, each is tried: a trigger that is refused shows in the error queue. */
  private async chooseTriggering(): Promise<Triggering> {
    const { description, scpi } = this;
    if (!description.otherwise) return description;
    const refusals: Refusal[] = [];
    for (const way of [description, description.otherwise]) {
      const refusal = await scpi.refusal([...way.setUp, ...way.trigger(1)]);
      await accepted(scpi, ["ABOR"]);
      if (!refusal) return way;
      refusals.push(refusal);
    }
    throw scpi.rejected(refusals.find(({ kind }) => kind !== "other") ?? refusals[0], "being set up");
  }
}
