import { suggest } from "../../src/base/suggest.js";
import type { Supply } from "../../src/bench/supply.js";
import { InputError } from "../../src/findings/errors.js";
import { badModule, lastingFault } from "../faults.js";
import type { Link, SerialSettings } from "../transport/link.js";
import { openLink } from "../transport/open.js";
import { checkedSupply } from "./checked.js";
import { SCPI_SUPPLIES } from "./descriptions.js";
import type { SupplyDriver, SupplyOptions } from "./driver.js";
import { adviseOnSilence, askIdentity } from "./identity.js";
import { KORAD_IDENTITY, ka3005p } from "./ka3005p.js";
import { rd6006 } from "./rd6006.js";

export const SUPPLY_DRIVERS: Readonly<Record<string, SupplyDriver>> = {
  ...SCPI_SUPPLIES,
  ka3005p,
  rd6006,
};

/** Connects to a supply, which is recognised by its identity unless `driver` is given. Changes no output or setting. */
export async function openSupply(
  resource: string,
  options: SupplyOptions & { readonly driver?: string | SupplyDriver },
): Promise<Supply> {
  let opened: Link | undefined;
  const link = async (factory?: SerialSettings): Promise<Link> => {
    const given = Object.entries(options.serial ?? {}).filter(([, value]) => value !== undefined);
    const serial = factory ? { ...factory, ...Object.fromEntries(given) } : options.serial;
    opened ??= await openLink(resource, { ...options, serial });
    return opened;
  };
  try {
    const driver = options.driver === undefined ? await recognise(await link()) : named(options.name, options.driver);
    refuseIdleKeys(driver, options);
    return checkedSupply(await driver.open({ resource, options, link }));
  } catch (error) {
    await opened?.close();
    throw error;
  }
}

function refuseIdleKeys({ models }: SupplyDriver, { name, replace, terminals }: SupplyOptions): void {
  const refuse = (key: string, why: string): never => {
    throw new InputError(`${name}: remove "${key}" from its entry in the bench file: ${why}.`, {
      code: "bad-bench-file",
    });
  };
  if (replace && !models) refuse("replace", "this supply does not speak SCPI");
  if (terminals && !models?.some((model) => model.terminals)) refuse("terminals", "it has no front and rear to choose");
}

function named(name: string, driver: string | SupplyDriver): SupplyDriver {
  if (typeof driver !== "string") {
    if (typeof driver?.open === "function") return driver;
    throw badModule(`${name}: its driver file must have \`export default scpiSupply({ … })\`.`);
  }
  if (Object.hasOwn(SUPPLY_DRIVERS, driver)) return SUPPLY_DRIVERS[driver];
  const advice = suggest(driver, Object.keys(SUPPLY_DRIVERS));
  throw new InputError(`${name}: there is no supply driver "${driver}". ${advice}`, { code: "bad-bench-file" });
}

async function recognise(link: Link): Promise<SupplyDriver> {
  const names = Object.keys(SUPPLY_DRIVERS).join(", ");
  // A DP832's serial port wants the CR; a Siglent, which has no serial port, objects to it.
  const query = link.transport === "serial" ? "*IDN?\r\n" : "*IDN?\n";
  const { text } = await askIdentity(link, query, KORAD_IDENTITY).catch((cause: unknown) => {
    const advice = "An E3631A on RS-232, an RD6006 and some Korads answer only once `driver:` names them.";
    return adviseOnSilence(link, cause, advice);
  });
  const driver = Object.values(SUPPLY_DRIVERS).find(({ identity }) => identity?.test(text));
  if (driver) return driver;
  const advice = `Check the address. The drivers are ${names}; docs/supplies.md says how to add one.`;
  throw lastingFault(
    link.name,
    "unknown-instrument",
    `is "${text}", which is not a supply that a driver knows.`,
    advice,
  );
}
