/** The bench file's `replace`: for the header that a driver sends, the one that the instrument knows, or "" for none. */
export type Replacements = Readonly<Record<string, string>>;

/** One command of a message, up to a ";" that stands outside quotes. */
const UNIT = /(?:"[^"]*"|'[^']*'|[^;])+/g;
const PARTS = /^(\s*:?)([^\s?]*)(\??)(.*)$/s;

/** A command's header, in capitals, without its leading colon, its question mark and its arguments. */
export function headerOf(command: string): string {
  return command.replace(/^\s*:?|[\s?;].*/gs, "").toUpperCase();
}

/** The commands of a message. */
export function unitsOf(message: string): string[] {
  return (message.match(UNIT) ?? []).filter((unit) => unit.trim() !== "");
}

export function isQuery(command: string): boolean {
  return /^\s*[^\s?]+\?/.test(command);
}

/** What stands for a command's header; undefined where nothing does. A "#" stands for the same number on both sides. */
export function replacementFor(command: string, replacements: Replacements): string | undefined {
  const header = headerOf(command);
  for (const [ours, theirs] of Object.entries(replacements)) {
    const pattern = headerOf(ours).replace(/[^\w:#]/g, "\\$&");
    const numbers = new RegExp(`^${pattern.replaceAll("#", "(\\d*)")}$`).exec(header)?.slice(1);
    if (numbers) return theirs.replace(/^:|\?$/g, "").replaceAll("#", () => numbers.shift() ?? "");
  }
  return undefined;
}

/** The message as the instrument spells it. It is empty if all of its commands are left out. */
export function respell(message: string, replacements: Replacements): string {
  const units = unitsOf(message);
  if (units.every((unit) => replacementFor(unit, replacements) === undefined)) return message;
  const spelt = units.flatMap((unit, index) => {
    const header = replacementFor(unit, replacements);
    if (header === undefined) return unit;
    if (header === "") return [];
    const [, colon, ours, mark, rest] = PARTS.exec(unit) ?? [];
    // A common command has no colon before it, and any other needs one to start from the root in mid-message.
    return `${header.startsWith("*") ? "" : ours.startsWith("*") && index > 0 ? ":" : colon}${header}${mark}${rest}`;
  });
  return spelt.join(";") + (spelt.length > 0 && message.endsWith(";") ? ";" : "");
}
