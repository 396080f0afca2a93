import type { Vna } from "../../src/bench/instruments.js";
import { badModule, lastingFault } from "../faults.js";
import type { Link, LinkOptions } from "../transport/link.js";
import { openLink } from "../transport/open.js";
import { vnaDescriptions } from "./descriptions.js";
import type { Analyser, VnaDriver } from "./driver.js";
import { greet } from "./greet.js";
import { hp8753 } from "./hp8753.js";
import { librevna } from "./librevna.js";
import { LinkedVna } from "./linked-vna.js";
import { nanovna } from "./nanovna.js";
import { nanovnaV2 } from "./nanovna-v2.js";
import { scpiVna } from "./scpi/analyser.js";

export const VNA_DRIVERS: Readonly<Record<string, VnaDriver>> = {
  ...Object.fromEntries(Object.entries(vnaDescriptions).map(([name, description]) => [name, scpiVna(description)])),
  hp8753,
  librevna,
  nanovna,
  "nanovna-v2": nanovnaV2,
};

/** What a sweep's deadline allows beyond the sweep itself, unless the bench file sets a timeout. */
const SLACK_MS = 5000;
export const NANOVNA_SERIAL = { baud: 115_200 };

interface VnaOptions extends LinkOptions {
  readonly driver?: string | VnaDriver;
  /** Measure only S11 and S21, whatever the analyser says. */
  readonly onePath?: boolean;
}

/** Opens an analyser and changes none of its settings. Without `driver`, it is recognised by its identity. */
export async function openVna(resource: string, options: VnaOptions): Promise<Vna> {
  const chosen = options.driver === undefined ? undefined : resolveDriver(options.name, options.driver);
  const link = await openLink(resource, { ...options, serial: options.serial ?? NANOVNA_SERIAL });
  try {
    return new LinkedVna(link, await attach(link, chosen), options.timeoutMs ?? SLACK_MS, options.onePath);
  } catch (error) {
    await link.close();
    throw error;
  }
}

function resolveDriver(name: string, driver: string | VnaDriver): VnaDriver {
  if (typeof driver === "string") return VNA_DRIVERS[driver];
  if (typeof driver.attach === "function") return driver;
  throw badModule(`${name}: its driver file must have "export default scpiVna({ … })".`);
}

async function attach(link: Link, chosen: VnaDriver | undefined): Promise<Analyser> {
  const { identity = "", driver: greeted } = await greet(link, chosen);
  const name = greeted ?? Object.keys(VNA_DRIVERS).find((key) => VNA_DRIVERS[key].identity?.test(identity));
  const recognised = name === undefined ? undefined : VNA_DRIVERS[name];
  const said = JSON.stringify(identity.slice(0, 120));
  // A chosen SCPI driver may serve a model that no driver knows, but not one that is known to need another.
  const fits = chosen === recognised || (chosen?.identity && (!recognised || chosen.identity.test(identity)));
  if (chosen && !fits) {
    const text = `${identity ? said : "what answers"} does not suit the driver in the bench file.`;
    throw lastingFault(
      link.name,
      "wrong-instrument",
      text,
      name ? `It needs driver "${name}".` : "Check its resource.",
    );
  }
  const driver = chosen ?? recognised;
  if (driver) return driver.attach(link, identity);
  const text = `${link.resource} calls itself ${said}, which is no analyser that tunebench knows.`;
  const advice = `Check the resource; for a compatible model set "driver" to one of ${Object.keys(VNA_DRIVERS).join(", ")}, or to your own file (docs/analysers.md).`;
  throw lastingFault(link.name, "unknown-instrument", text, advice);
}
