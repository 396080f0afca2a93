import { LIMITS } from "../src/base/size-limits.js";
import { suggest } from "../src/base/suggest.js";
import type { Board } from "../src/board/board.js";
import { InputError } from "../src/findings/errors.js";
import { createEvaluator, type Evaluator } from "../src/model/multilinear.js";
import { blankNetwork, type Network, sameFrequencies, Z0 } from "../src/rf/network.js";
import { SCENARIOS, type ScenarioName, simAntenna } from "./antenna.js";
import type { TrueBoard } from "./board.js";
import type { CableErrors } from "./cable-errors.js";
import type { Dut } from "./device.js";
import { FIXTURE_STANDARDS, Fixture } from "./fixture.js";
import { STANDARDS } from "./standards.js";

/** What the operator can put between the analyser's cables; a scenario's name is the board with that antenna on. */
export const CONNECTIONS = ["board", "reversed", ...SCENARIOS, ...Object.keys({ ...STANDARDS, ...FIXTURE_STANDARDS })];

/** An analyser that splits a long sweep asks for many axes in turn; this holds those of the longest. */
const KEPT_POINTS = 1.25 * LIMITS.frequencies;

interface Reduced {
  readonly frequencies: Float64Array;
  readonly ports: number;
  readonly evaluate: Evaluator;
}

/** The analyser's two cables, and whatever is connected to them. */
export class Cables {
  private readonly reduced = new Map<string, Reduced>();
  /** What "board" means: bare, or with the antenna that the bench was started with. */
  private readonly usual: ScenarioName | undefined;
  private connected = "board";
  private spoilt = false;

  constructor(
    private readonly board: Board,
    private built: TrueBoard,
    private readonly across: (powerDbm?: number) => number[],
    private readonly errors: CableErrors,
    antenna?: string,
    private readonly fixture = new Fixture(),
  ) {
    // Two cables cannot reach both sides of a larger board.
    const needsAntenna = board.ports.length > 2 && board.radioPorts < board.ports.length;
    this.usual = antenna === undefined ? (needsAntenna ? SCENARIOS[0] : undefined) : this.scenario(antenna);
  }

  /** How many of the board's ports are free for the analyser, as the bench was started. */
  get freePorts(): number {
    return this.usual ? this.board.radioPorts : this.board.ports.length;
  }

  connect(what: string): void {
    const wanted = what === "antenna" ? (this.usual ?? SCENARIOS[0]) : what;
    if (!CONNECTIONS.includes(wanted)) throw new InputError(`Cannot connect "${what}". ${suggest(what, CONNECTIONS)}`);
    if (SCENARIOS.some((name) => name === wanted)) this.scenario(wanted);
    this.connected = wanted;
  }

  /** Puts another board in the place of this one, connected in the same way. */
  swap(built: TrueBoard): void {
    this.built = built;
    this.reduced.clear();
  }

  /** The next sweep has no values. */
  spoilNext(): void {
    this.spoilt = true;
  }

  readonly dut: Dut = (frequencies, powerDbm) => {
    if (this.spoilt) {
      this.spoilt = false;
      return blankNetwork(frequencies, [Z0, Z0]);
    }
    return this.errors.drifted(this.connectedNetwork(frequencies, powerDbm));
  };

  /** A calibration's own standards always read as perfect, so its residue shows only on the board. */
  private connectedNetwork(frequencies: Float64Array, powerDbm?: number): Network {
    const { connected } = this;
    if (Object.hasOwn(STANDARDS, connected)) return STANDARDS[connected as keyof typeof STANDARDS](frequencies);
    if (Object.hasOwn(FIXTURE_STANDARDS, connected)) {
      const standard = this.fixture.around(FIXTURE_STANDARDS[connected as keyof typeof FIXTURE_STANDARDS](frequencies));
      this.errors.addResidue(standard, frequencies.slice());
      return standard;
    }
    const scenario = SCENARIOS.find((name) => name === connected) ?? this.usual;
    const reduced = this.reduce(frequencies, scenario);
    const s = reduced.evaluate(this.across(powerDbm));
    const network = this.fixture.around(twoPort(frequencies, s, reduced.ports, connected === "reversed"));
    this.errors.addResidue(network, reduced.frequencies);
    if (scenario) this.errors.addEcho(network, reduced.ports);
    return network;
  }

  private scenario(name: string): ScenarioName {
    const { board } = this;
    const found = SCENARIOS.find((scenario) => scenario === name);
    if (!found) throw new InputError(`"${name}" is not a simulated antenna's scenario. ${suggest(name, SCENARIOS)}`);
    if (board.radioPorts === board.ports.length) throw new InputError(`Board ${board.name} has no antenna port.`);
    return found;
  }

  private reduce(frequencies: Float64Array, scenario: ScenarioName | undefined): Reduced {
    const key = `${scenario} ${frequencies.length} ${frequencies[0]} ${frequencies.at(-1)}`;
    const kept = this.reduced.get(key);
    if (kept && sameFrequencies(kept.frequencies, frequencies)) return kept;
    const axis = frequencies.slice();
    const model = this.built.model(axis, scenario && simAntenna(this.board, scenario, axis));
    const made = { frequencies: axis, ports: model.z0.length, evaluate: createEvaluator(model) };
    const points = [...this.reduced.values()].reduce((total, each) => total + each.frequencies.length, axis.length);
    if (points > KEPT_POINTS) this.reduced.clear();
    this.reduced.set(key, made);
    return made;
  }
}

/** The first two ports. Any others end in 50 Ω, and so does a cable that has no port to go to. */
function twoPort(frequencies: Float64Array, from: Float64Array, ports: number, reversed: boolean): Network {
  if (ports === 2 && !reversed) return { frequencies, z0: [Z0, Z0], s: from.slice() };
  const s = new Float64Array(8 * frequencies.length);
  for (let row = 0; row < Math.min(2, ports); row++) {
    for (let column = 0; column < Math.min(2, ports); column++) {
      const to = 2 * (reversed ? 3 - 2 * row - column : 2 * row + column);
      for (let point = 0, at = 2 * (row * ports + column); point < frequencies.length; point++, at += 2 * ports ** 2) {
        s[8 * point + to] = from[at];
        s[8 * point + to + 1] = from[at + 1];
      }
    }
  }
  return { frequencies, z0: [Z0, Z0], s };
}
