import type { Bias } from "../base/bias.js";
import { isVoltageName } from "../base/voltage-name.js";
import { SAME_VOLTS } from "../board/bounds.js";
import { InputError } from "../findings/errors.js";
import type { Layout } from "../records/records.js";
import { biasSummary } from "./store-groups.js";

interface Swept {
  readonly layout: Layout;
  readonly states: readonly { readonly bias: Bias }[];
}

interface Range {
  readonly name: string;
  readonly min: number;
  readonly max: number;
}

type Found = Range | { readonly name: string; readonly bits: number };

/** The text of a board file for the largest of the sweeps, and the sweeps that have its controls and ports. */
export function boardFileFor<Sweep extends Swept>(sweeps: readonly Sweep[]): { text: string; sweeps: Sweep[] } {
  const kindOf = ({ states, layout }: Swept): string => `${Object.keys(states[0].bias).sort()} ${layout.z0.length}`;
  const [largest] = sweeps
    .filter(({ states }) => Object.keys(states[0].bias).length > 0)
    .sort((a, b) => b.states.length - a.states.length);
  if (!largest)
    throw new InputError(
      "No bias was found in the files, so there is no board to write. See --pattern and --manifest.",
    );
  const alike = sweeps.filter((sweep) => kindOf(sweep) === kindOf(largest));
  const states = alike.flatMap((sweep) => sweep.states);
  const controls = Object.entries(biasSummary(states).bias).map(([name, [low, high]]): Found => {
    const isCode =
      /^(?:N\d*|.*code.*)$/i.test(name) && low >= 0 && states.every(({ bias }) => Number.isInteger(bias[name]));
    if (isCode) return { name, bits: Math.max(1, high.toString(2).length) };
    if (!isVoltageName(name)) {
      throw new InputError(
        `The files sweep ${name}, which is not the name of a voltage or a code. If it is one, add --rename ${name}=U_DC1 or --rename ${name}=N1.`,
      );
    }
    // A voltage that was held has no range of its own.
    const [min, max] = low < high ? [low, high] : [Math.min(0, low), low === 0 ? 0.001 : Math.max(0, high)];
    return { name, min, max };
  });
  const limits = keptDifferences(
    controls.filter((control) => "min" in control),
    states,
  );
  const { frequencies, z0 } = largest.layout;
  const [start, stop] = [frequencies.find((hz) => hz > 0), frequencies.at(-1)];
  const lines = [
    "# Written by tunebench import. The ranges are those in the files: check them against the device's ratings.",
    `ports: ${z0.length}`,
    ...(start && stop && stop > start ? [`start: ${start / 1e6}MHz`, `stop: ${stop / 1e6}MHz`] : []),
    "controls:",
    ...controls.map(lineOf),
    ...(limits.length > 0
      ? ["# No state went beyond these differences, and a diode may lie between two controls.", "limits:"]
      : []),
    ...limits.map(lineOf),
  ];
  return { text: `${lines.join("\n")}\n`, sweeps: alike };
}

/** For each two voltages, the range of their difference over the states, if their own ranges allow more. */
function keptDifferences(voltages: readonly Range[], states: Swept["states"]): Range[] {
  return voltages.flatMap((a, at) =>
    voltages.slice(at + 1).flatMap((b) => {
      const differences = states.map(({ bias }) => Number((bias[a.name] - bias[b.name]).toFixed(10)));
      const min = differences.reduce((least, volts) => Math.min(least, volts));
      const max = differences.reduce((most, volts) => Math.max(most, volts));
      const isNarrower = min > a.min - b.max + SAME_VOLTS || max < a.max - b.min - SAME_VOLTS;
      return isNarrower ? { name: `${a.name} - ${b.name}`, min, max } : [];
    }),
  );
}

function lineOf(found: Found): string {
  return `  ${found.name}: { ${"bits" in found ? `bits: ${found.bits}` : `min: ${found.min}, max: ${found.max}`} }`;
}
