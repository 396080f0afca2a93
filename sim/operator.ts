import { seededRandom } from "../src/base/random.js";
import { suggest } from "../src/base/suggest.js";
import { formatBias } from "../src/board/board.js";
import { InputError } from "../src/findings/errors.js";
import type { SimBench } from "./bench.js";
import { TRANSIENT_FAULTS } from "./faults.js";

/** Carries out one typed command, such as "connect short" or "inject reset vna", and says what happened. */
export function operate(bench: SimBench, line: string): string {
  const [verb, ...words] = line.trim().split(/\s+/);
  const commands: Record<string, () => string> = {
    connect() {
      const what = (words[0] === "antenna" ? words.at(-1) : words.join(" ")) ?? "";
      bench.connect(what);
      return `Connected: ${what}`;
    },
    swap: () => `Connected: the board with serial ${bench.swap(words.join(" ") || undefined)}`,
    misfit() {
      bench.misfit(words.join(" "));
      return `${words.join(" ")} has five times its value, until the next swap`;
    },
    inject: () => `Injected: ${words[0]} on ${bench.inject(words[0] ?? "", words[1])}`,
    mend() {
      bench.mend();
      return "Mended";
    },
    voltages() {
      const chamber = bench.chamber ? `; the chamber is at ${bench.chamber.celsius.toFixed(1)} °C` : "";
      return `Voltages: ${formatBias(bench.bias(), bench.harness.board)}${chamber}`;
    },
  };
  if (Object.hasOwn(commands, verb)) return commands[verb]();
  throw new InputError(`"${verb}" is not a command. ${suggest(verb, Object.keys(commands))}`);
}

/** Injects transient faults, `meanSeconds` apart on average, until the returned function is called. */
export function injectAtRandom(
  bench: SimBench,
  seed: number,
  meanSeconds: number,
  tell: (text: string) => void,
): () => void {
  const random = seededRandom(seed);
  const faults = TRANSIENT_FAULTS.filter((fault) => bench.FAULTS.includes(fault));
  let timer: NodeJS.Timeout;
  const schedule = (): void => {
    timer = setTimeout(strike, 1000 * meanSeconds * (0.5 + random()));
  };
  const strike = (): void => {
    tell(operate(bench, `inject ${faults[Math.floor(random() * faults.length)]}`));
    schedule();
  };
  schedule();
  return () => clearTimeout(timer);
}
