import type { Bias } from "../../base/bias.js";
import { nearestIndex } from "../../base/nearest.js";
import type { Store } from "../../records/store.js";
import { locate } from "../../rf/network.js";
import { FORMAT_NAMES, REFLECTION_FORMATS, type TraceFormat } from "../../rf/trace-formats.js";
import { statesWhere } from "../where.js";
import { unitOf } from "./axes.js";
import { type Family, familyOf, type Member } from "./family.js";
import { formatFamily } from "./family-values.js";
import { layoutOf } from "./run-index.js";

export interface AgainstQuery {
  /** A control, varactor, condition or reading. */
  readonly control: string;
  /** By default the run's first. */
  readonly parameter?: string;
  /** By default the middle of the sweep. The nearest measured frequency is taken. */
  readonly hz?: number;
  /** The other controls and conditions are held at the values of the first state that has these. */
  readonly where?: Bias;
}

export interface AgainstRow extends Partial<Record<TraceFormat, number | null>>, Pick<Member, "readings"> {
  readonly state: number;
  readonly value: number;
  /** Where in the sweep the magnitude is lowest and highest. */
  readonly minimumHz: number | null;
  readonly maximumHz: number | null;
}

export interface Against extends Pick<Family, "control" | "held" | "conditions" | "sweptBy"> {
  readonly run: number;
  readonly parameter: string;
  readonly hz: number;
  /** The unit of each control in `held`, and of each condition and reading. */
  readonly units: Readonly<Record<string, string>>;
  /** The formats that the rows hold, each in the unit of `TRACE_FORMATS`. */
  readonly formats: readonly TraceFormat[];
  readonly rows: readonly AgainstRow[];
}

/**
 * One parameter at one frequency against a control, in every format that applies. Throws `InputError` if the run lacks
 * the control, the parameter or the frequency, or has no state that matches `where`.
 */
export function valuesAgainst(store: Store, run: number, { control, hz, where = {}, ...asked }: AgainstQuery): Against {
  const { board, provenance } = store.run(run);
  const layout = layoutOf(store, run);
  if (hz !== undefined) locate(layout.frequencies, hz);
  const [{ index: state }] = statesWhere({ run, board }, store.stateInfos(run), where);
  const parameter = asked.parameter?.toUpperCase() ?? layout.parameters[0];
  const family = familyOf(store, { run, state, control, parameter });
  const { frequencies, members, held, conditions, sweptBy, z0 } = family;
  const point = hz === undefined ? frequencies.length >> 1 : nearestIndex(frequencies, hz);
  const formats = FORMAT_NAMES.filter((format) => z0 !== undefined || !REFLECTION_FORMATS.includes(format));
  const columns = formats.map((format) => formatFamily(family, format).along(point));
  const { extremes } = formatFamily(family, "db");
  const [lowest, highest] = [extremes("minimum"), extremes("maximum")];
  const rows = members.map(({ state, value, readings }, at) => ({
    state,
    value,
    ...(readings && { readings }),
    ...Object.fromEntries(formats.map((format, column) => [format, columns[column][at]])),
    minimumHz: lowest[at],
    maximumHz: highest[at],
  }));
  const units = {
    ...provenance.units,
    ...Object.fromEntries(Object.keys(held ?? {}).map((name) => [name, unitOf(name, board)])),
  };
  return {
    run,
    parameter,
    hz: frequencies[point],
    control: family.control,
    held,
    conditions,
    sweptBy,
    units,
    formats,
    rows,
  };
}
