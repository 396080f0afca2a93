/** What a state was measured under and the radio does not choose, by name: { temperature: 70, power: -10 }. */
export type Conditions = Readonly<Record<string, number>>;

/** The unit of each condition and reading that has one, by name. */
export type Units = Readonly<Record<string, string>>;

/** A text that is the same for equal conditions, whatever their order. It is empty for none. */
export function conditionsKey(conditions: Conditions = {}): string {
  const names = Object.keys(conditions).sort();
  return names.length === 0 ? "" : JSON.stringify(names.map((name) => [name, conditions[name]]));
}

export function sameConditions(a?: Conditions, b?: Conditions): boolean {
  return conditionsKey(a) === conditionsKey(b);
}

/** "temperature = 70 °C, power = -10 dBm" */
export function describeConditions(conditions: Conditions = {}, units: Units = {}): string {
  return Object.entries(conditions)
    .map(([name, value]) => `${name} = ${value}${Object.hasOwn(units, name) && units[name] ? ` ${units[name]}` : ""}`)
    .join(", ");
}
