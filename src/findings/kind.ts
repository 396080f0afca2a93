/** Whose fault something is: the instruments' and this computer's, the board's, or that of whoever set the work up. */
export const BLAMES = ["bench", "board", "operator"] as const;
export type Blame = (typeof BLAMES)[number];

/**
 * What a finding does to the work that it is about.
 * - "notes": the result is right.
 * - "stops": the result is not right, or the board may come to harm. The user can accept it by its code.
 * - "refuses": an error of usage or input. A command exits with code 2.
 * - "fails": any other error. A command exits with code 1.
 */
export const EFFECTS = ["notes", "stops", "refuses", "fails"] as const;
export type Effect = (typeof EFFECTS)[number];

/** Where a message is read. A remedy names a flag on the terminal, and a field or a button on a page. */
export interface Place {
  /** The first text on the terminal, and the second on a page. */
  either(terminal: string, page: string): string;
  /** How to give a procedure's parameter a value, as the object of a verb such as "use". */
  set(name: string, value: string | number): string;
}

export const TERMINAL: Place = { either: (terminal) => terminal, set: (name, value) => `--set ${name}=${value}` };
export const PAGE: Place = { either: (_, page) => page, set: (name, value) => `${value} in the field "${name}"` };

/** How to accept some codes, as a clause. */
export function acceptAdvice(at: Place, codes: readonly string[]): string {
  return at.either(`give --accept ${codes.join(",")}`, `write ${codes.join(", ")} in the field "Accept"`);
}

/** One row of the table of codes. `Values` is plain JSON, since findings are stored and sent between processes. */
export interface Kind<Values, Does extends Effect = Effect> {
  readonly effect: Does;
  readonly blames: Blame;
  /** What was found, in whole sentences. */
  readonly says: (values: Values) => string;
  /** What to do about it, in whole sentences. */
  readonly remedy: string | ((values: Values, at: Place) => string);
  /** Set for a reason to doubt traces. It travels on to the models, tables and exports that are made from them. */
  readonly ofTraces?: true;
}

const kindThat =
  <Does extends Effect>(effect: Does) =>
  <Values extends object = Record<never, never>>(
    blames: Blame,
    says: (values: Values) => string,
    remedy: Kind<NoInfer<Values>>["remedy"] = "",
  ): Kind<Values, Does> => ({ effect, blames, says, remedy });

export const notes = kindThat("notes");
export const stops = kindThat("stops");
export const refuses = kindThat("refuses");
export const fails = kindThat("fails");

export const ofTraces = <Values, Does extends Effect>(kind: Kind<Values, Does>): Kind<Values, Does> => ({
  ...kind,
  ofTraces: true,
});

export interface Text {
  readonly text: string;
}

/** For a code that covers many cases, whose sentence is written where the case is known. It must name no flag. */
export const asWritten = ({ text }: Text): string => text;
