import { type Blame, type Effect, type Kind, type Place, TERMINAL } from "./kind.js";
import { type Code, KINDS, type ValuesOf } from "./table.js";

/** Something that was noticed about a bench, a file, a model or a table. Decisions read its code and values. */
export interface Finding<C extends Code = Code> {
  readonly code: C;
  readonly blames: Blame;
  readonly effect: Effect;
  readonly values: ValuesOf<C>;
  /** The file, instrument or run that it is about, where the sentence does not say. */
  readonly about?: string;
  /** Set where the user chose to go on despite it. */
  readonly accepted?: true;
  /** Its sentence and remedy, for people only. */
  readonly message: string;
}

export function finding<C extends Code>(code: C, values: ValuesOf<C>): Finding<C> {
  const { blames, effect } = KINDS[code];
  return worded({ code, blames, effect, values });
}

/** The same finding, with its subject named before its sentence. */
export function about<C extends Code>(subject: string, found: Finding<C>): Finding<C> {
  return worded({ ...found, about: found.about ? `${subject}: ${found.about}` : subject });
}

/** The finding with the message that suits a place. */
export function worded<C extends Code>(found: Omit<Finding<C>, "message">, at: Place = TERMINAL): Finding<C> {
  const { code, blames, effect, values, ...rest } = found;
  const advice = found.accepted ? "This was accepted." : remedyOf(found, at);
  return { code, blames, effect, values, ...rest, message: `${sentenceOf(found)} ${advice}`.trim() };
}

/** What was found, without the remedy. */
export function sentenceOf(found: Omit<Finding, "message">): string {
  return `${found.about ? `${found.about}: ` : ""}${kindOf(found).says(found.values)}`;
}

export function remedyOf(found: Omit<Finding, "message">, at: Place): string {
  const { remedy } = kindOf(found);
  return typeof remedy === "string" ? remedy : remedy(found.values, at);
}

function kindOf({ code }: Pick<Finding, "code">): Kind<unknown> {
  return KINDS[code] as Kind<unknown>;
}

/** Narrows a finding to one code, so that its values have their type. */
export function isA<C extends Code>(code: C): (found: Finding) => found is Finding & Finding<C> {
  return (found): found is Finding & Finding<C> => found.code === code;
}

/** True unless the result is right, or the user has accepted that it may not be. */
export function objects(found: Finding): boolean {
  return found.effect !== "notes" && !found.accepted;
}

/** True for a reason to doubt traces, which holds for whatever is made from them too. */
export function isOfTraces(found: Finding): boolean {
  return kindOf(found).ofTraces === true;
}

/** The reasons to doubt a run's traces that the user has not accepted. With one, the run cannot go on. */
export function doubtsOfTraces(findings: readonly Finding[]): Finding[] {
  return findings.filter((found) => isOfTraces(found) && objects(found));
}

/** A list as JSON gives it: worded for a place, and again as the plain `warnings` that some documents have. */
export function listed(found: readonly Finding[], at: Place = TERMINAL): { findings: Finding[]; warnings: string[] } {
  const findings = found.map((each) => worded(each, at));
  return { findings, warnings: findings.map(({ message }) => message) };
}

/** The list without repeats. */
export function distinct(findings: readonly Finding[]): Finding[] {
  return [...new Map(findings.map((found) => [identityOf(found), found])).values()];
}

export function identityOf({ code, about, values, accepted }: Finding): string {
  return JSON.stringify([code, about, values, accepted]);
}
