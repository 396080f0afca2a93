import { booleanArgument, choiceArgument, isKeyword, type NumberRule, numberArgument } from "./arguments.js";
import type { ScpiCommands } from "./device.js";
import { bit, signedReal } from "./replies.js";

type KeyOf<State, Value> = { [Key in keyof State]: State[Key] extends Value ? Key : never }[keyof State];

/** Each method gives a setting's command and its query. */
export class SettingCommands<State> {
  constructor(
    private readonly state: State,
    private readonly signed = false,
    private readonly changed: (key: keyof State) => void = () => {},
  ) {}

  readonly real = (value: number): string => (this.signed ? signedReal(value) : `${value}`);
  readonly whole = (value: number): string => (this.signed ? `+${value}` : `${value}`);

  number(
    header: string,
    key: KeyOf<State, number>,
    rule: NumberRule,
    round = (value: number) => value,
    write = this.real,
  ): ScpiCommands {
    return {
      [header]: ([value]) => this.set(key, round(numberArgument(value, rule))),
      [`${header}?`]: ([limit]) => {
        if (isKeyword(limit, "MINimum")) return write(rule.min);
        return write(isKeyword(limit, "MAXimum") ? rule.max : Number(this.state[key]));
      },
    };
  }

  integer(header: string, key: KeyOf<State, number>, rule: NumberRule): ScpiCommands {
    return this.number(header, key, rule, Math.round, this.whole);
  }

  flag(header: string, key: KeyOf<State, boolean>): ScpiCommands {
    return {
      [header]: ([value]) => this.set(key, booleanArgument(value)),
      [`${header}?`]: () => bit(Boolean(this.state[key])),
    };
  }

  choice(header: string, key: KeyOf<State, string>, keywords: readonly string[]): ScpiCommands {
    return {
      [header]: ([value]) => this.set(key, choiceArgument(value, keywords)),
      [`${header}?`]: () => `${this.state[key]}`,
    };
  }

  private set(key: keyof State, value: unknown): void {
    this.state[key] = value as State[keyof State];
    this.changed(key);
  }
}
