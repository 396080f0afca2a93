import { add, type Complex, divide, ONE, subtract } from "../rf/complex.js";
import { Z0 } from "../rf/network.js";
import type { LSection } from "./decoupling-result.js";
import { LOSSLESS, type Losses, partImpedance } from "./reactance.js";
import { nearbyRoot } from "./roots.js";

/** Siemens. A shunt part below this changes the match by less than −80 dB. */
const NEGLIGIBLE = 2e-6;

/** Every L-section that turns an impedance with a positive real part into 50 Ω: two or four. */
export function lSections(load: Complex, losses: Losses): LSection[] {
  const [r, x] = load;
  const [g, b] = divide(ONE, load);
  const sections: LSection[] = [];
  const put = (series: number, siemens: number, shuntAt: LSection["shuntAt"]): void => {
    sections.push({ series, shunt: Math.abs(siemens) < NEGLIGIBLE ? null : -1 / siemens, shuntAt });
  };
  for (const sign of [1, -1]) {
    if (r <= Z0) {
      const total = sign * Math.sqrt(r * (Z0 - r));
      put(total - x, total / (r * Z0), "radio");
    }
    // One of the two always applies; the second test makes sure of that at exactly 50 Ω, whatever the rounding.
    if (g <= 1 / Z0 || r > Z0) {
      const total = sign * Math.sqrt(Math.max(0, g * (1 / Z0 - g)));
      put((total * Z0) / g, total - b, "antenna");
    }
  }
  if (losses === LOSSLESS) return sections;
  const exact = sections.flatMap((section) => withLosses(section, load, losses) ?? []);
  return exact.length > 0 ? exact : sections;
}

function withLosses(section: LSection, load: Complex, losses: Losses): LSection | undefined {
  if (section.shunt === null) return section;
  const root = nearbyRoot(
    ([series, shunt]) => {
      const inLine = (z: Complex): Complex => add(z, partImpedance(series, losses));
      const across = (z: Complex): Complex =>
        divide(ONE, add(divide(ONE, z), divide(ONE, partImpedance(shunt, losses))));
      return [...subtract(section.shuntAt === "radio" ? across(inLine(load)) : inLine(across(load)), [Z0, 0])];
    },
    [section.series, section.shunt],
  );
  return root && { ...section, series: root[0], shunt: root[1] };
}
