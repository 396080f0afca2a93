import { booleanArgument, choiceArgument, isKeyword, type NumberRule, numberArgument } from "../scpi/arguments.js";
import type { ScpiCommands } from "../scpi/device.js";
import { signedReal } from "./data-format.js";

type KeyOf<State, Value> = { [Key in keyof State]: State[Key] extends Value ? Key : never }[keyof State];

/** Each method gives a setting's command and its query. */
export class SettingCommands<State> {
  constructor(
    private readonly state: State,
    private readonly signed: boolean,
    private readonly changed: (key: keyof State) => void = () => {},
  ) {}

  readonly real = (value: number): string => (this.signed ? signedReal(value) : `${value}`);
  readonly whole = (value: number): string => (this.signed ? `+${value}` : `${value}`);

  number(header: string, key: KeyOf<State, number>, rule: NumberRule, round = (value: number) => value): ScpiCommands {
    return this.numeric(header, key, rule, round, this.real);
  }

  integer(header: string, key: KeyOf<State, number>, rule: NumberRule): ScpiCommands {
    return this.numeric(header, key, rule, Math.round, this.whole);
  }

  flag(header: string, key: KeyOf<State, boolean>): ScpiCommands {
    return {
      [header]: ([value]) => this.set(key, booleanArgument(value)),
      [`${header}?`]: () => (this.state[key] ? "1" : "0"),
    };
  }

  choice(header: string, key: KeyOf<State, string>, keywords: readonly string[]): ScpiCommands {
    return {
      [header]: ([value]) => this.set(key, choiceArgument(value, keywords)),
      [`${header}?`]: () => `${this.state[key]}`,
    };
  }

  private numeric(
    header: string,
    key: KeyOf<State, number>,
    rule: NumberRule,
    round: (value: number) => number,
    write: (value: number) => string,
  ): ScpiCommands {
    return {
      [header]: ([value]) => this.set(key, round(numberArgument(value, rule))),
      [`${header}?`]: ([limit]) =>
        write(
          isKeyword(limit, "MINimum") ? rule.min : isKeyword(limit, "MAXimum") ? rule.max : Number(this.state[key]),
        ),
    };
  }

  private set(key: keyof State, value: unknown): void {
    this.state[key] = value as State[keyof State];
    this.changed(key);
  }
}
