import { formatQuantity } from "../base/units.js";
import { type Finding, finding } from "../findings/finding.js";
import type { Processing } from "./setup.js";

/** What a user must know of the plane that the traces refer to. */
export function planeFindings({ portExtension, delaySeconds = [], fixtureSimulator }: Processing = {}): Finding[] {
  return [
    portExtension ? finding("port-extension", { delaySeconds }) : [],
    fixtureSimulator ? finding("fixture-simulator", {}) : [],
  ].flat();
}

const onOrOff = (on: boolean | undefined): string | undefined => (on === undefined ? undefined : on ? "on" : "off");

/** Each setting by its name, in words. It is undefined where the analyser did not tell. */
function inWords(processing: Processing): Record<string, string | undefined> {
  const { impedanceOhms, portExtension, delaySeconds, fixtureSimulator } = processing;
  return {
    "system impedance": impedanceOhms === undefined ? undefined : `${impedanceOhms} Ω`,
    "port extension":
      delaySeconds?.map((delay) => formatQuantity(delay, "s", 6)).join(" and ") ?? onOrOff(portExtension),
    "fixture simulator": onOrOff(fixtureSimulator),
  };
}

/** The first setting that is known to differ, as a clause: "port extension was off and is now 85 ps and 0 s". */
export function processingDifference(then: Processing = {}, now: Processing = {}): string | undefined {
  const [was, is] = [inWords(then), inWords(now)];
  const name = Object.keys(was).find((key) => was[key] && is[key] && was[key] !== is[key]);
  return name && `${name} was ${was[name]} and is now ${is[name]}`;
}
