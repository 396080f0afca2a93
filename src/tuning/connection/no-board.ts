import { type Finding, finding } from "../../findings/finding.js";
import { meanOf } from "../../numerics/mean.js";
import { type Network, traceOf } from "../../rf/network.js";

/** −40 dB. No tuner passes less than this on average over frequency. */
export const NO_TRANSMISSION = 1e-4;

/** Names what is between the cables when the traces do not change with the bias. `noise` is the variance of one value. */
export function noBoard(networks: readonly Network[], noise = 0): Finding {
  const reflected = meanPower(networks, "S11");
  const passed = networks[0].z0.length > 1 ? meanPower(networks, "S21") : 0;
  if (passed > 0.5 && reflected < 0.03) return finding("thru", {});
  if (passed < NO_TRANSMISSION + 2 * noise && (reflected > 0.8 || reflected < 0.01)) {
    return finding("open", { seen: reflected > 0.8 ? "cable" : "load" });
  }
  return finding("no-response", {});
}

export function meanPower(networks: readonly Network[], parameter: string): number {
  const sums = networks.map((network) => traceOf(network, parameter).reduce((sum, value) => sum + value * value, 0));
  return meanOf(sums) / networks[0].frequencies.length;
}
