/**
 * A name that has nothing but its letters outside ASCII to tell it from the others spells out their code points, as
 * U5DE6 for 左. Names that still come out the same get a number.
 */
export function identifiers(names: readonly string[]): string[] {
  const taken = new Set(["COUNT"]);
  const wordsOf = (name: string): string =>
    name
      .toUpperCase()
      .match(/[A-Z0-9]+/g)
      ?.join("_") ?? "";
  const codePoint = (character: string): string => ` U${character.codePointAt(0)?.toString(16).padStart(4, "0")} `;
  return names.map((name) => {
    const isTelling =
      wordsOf(name) !== "" && names.every((other) => other === name || wordsOf(other) !== wordsOf(name));
    const plain = wordsOf(isTelling ? name : name.replace(/\P{ASCII}/gu, codePoint)) || "UNNAMED";
    let unique = plain;
    for (let copy = 2; taken.has(unique); copy++) unique = `${plain}_${copy}`;
    taken.add(unique);
    return unique;
  });
}

/** Nothing that opens or closes a comment, forms a trigraph, continues the line or cannot be seen. Other scripts stay, in UTF-8. */
export function commentText(text: string): string {
  return text.replace(/[^ \p{L}\p{M}\p{N}\p{P}\p{S}]|[*?]|\\(?= *$)/gu, "_");
}

export function stringLiteral(text: string): string {
  const characters = Array.from(new TextEncoder().encode(text), (byte) => {
    const character = String.fromCharCode(byte);
    return /[^ -~]|["\\?]/.test(character) ? `\\${byte.toString(8).padStart(3, "0")}` : character;
  });
  return `"${characters.join("")}"`;
}

/** The shortest text that gives this value's nearest `float`. */
export function floatLiteral(value: number): string {
  const single = Math.fround(value);
  const digits = [6, 7, 8].find((count) => Math.fround(Number(single.toPrecision(count))) === single) ?? 9;
  const text = String(Number(single.toPrecision(digits)));
  return `${text}${/[.e]/.test(text) ? "" : ".0"}f`;
}

/** "{1, 2, 3}" */
export function braced(items: readonly (string | number)[]): string {
  return `{${items.join(", ")}}`;
}

/** A tag for templates of C. */
export type Code = (parts: TemplateStringsArray, ...values: (string | number)[]) => string;

/** Gives the tag that puts `prefix` in place of "tuner" in a template's own text. What is put into it stays as it is. */
export function codeWith(prefix: string): Code {
  const named = (text: string): string =>
    text.replace(
      /\b(tuner|TUNER)_/g,
      (start) => `${start === "tuner_" ? prefix.toLowerCase() : prefix.toUpperCase()}_`,
    );
  return (parts, ...values) => String.raw({ raw: parts.map(named) }, ...values);
}
