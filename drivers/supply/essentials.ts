import { InputError } from "../../src/findings/errors.js";
import { about, finding } from "../../src/findings/finding.js";
import type { Scpi } from "../transport/scpi.js";
import { headerOf, unitsOf } from "../transport/spelling.js";
import type { ScpiSupplyDescription, SupplyQueries } from "./scpi-description.js";

/**
 * Throws if the bench file's `replace` leaves out a command that sets, limits, switches or reads an output, or turns one
 * into another: a meter that is respelt as the setpoint would agree with everything.
 */
export async function keepEssentials(model: ScpiSupplyDescription, scpi: Scpi): Promise<void> {
  if (!scpi.link.replace) return;
  const commands = await essentialsOf(model);
  scpi.insistOn(commands);
  for (const command of commands) {
    const [usual, spelt] = [gistOf(command), gistOf(scpi.spell(command))];
    if (spelt !== usual && commands.some((other) => gistOf(other) !== usual && gistOf(scpi.spell(other)) === spelt)) {
      throw new InputError(about(scpi.link.name, finding("command-needed", { header: headerOf(command) })));
    }
  }
}

async function essentialsOf(model: ScpiSupplyDescription): Promise<string[]> {
  const commands = [model.select ?? [], model.master?.query ?? [], model.master?.switchOn ?? []].flat();
  const noting = async <T>(query: string, answer: T): Promise<T> => {
    commands.push(query);
    return answer;
  };
  const ask: SupplyQueries = {
    number: (query) => noting(query, 0),
    flag: (query) => noting(query, false),
    word: (query, words) => noting(query, words[0]),
  };
  for (let channel = 1; channel <= model.channels.length; channel++) {
    const settings = [
      model.setVolts(channel, 0),
      model.setAmperes(channel, 0),
      model.output?.(channel, false) ?? [],
      model.remoteSense?.switchOff(channel) ?? [],
    ];
    commands.push(
      ...settings.flat(),
      model.readVolts(channel),
      model.readAmperes(channel),
      model.measureVolts(channel),
    );
    for (const question of [model.isOn, model.currentLimited, model.sourcesCurrent, model.remoteSense?.isOn])
      await question?.(channel, ask);
  }
  return commands.flatMap(unitsOf);
}

/** A header without the keywords that SCPI makes optional, and with the others cut short, so that its spellings agree. */
function gistOf(command: string): string {
  const keywords = headerOf(command).split(":");
  return keywords
    .filter((keyword) => !/^(SOUR|LEV|IMM|AMPL|STATE?$|SCAL|DC$)/.test(keyword))
    .map((keyword) => keyword.slice(0, 4))
    .join(":");
}
