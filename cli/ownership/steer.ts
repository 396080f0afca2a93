import { InputError } from "../../src/errors.js";
import { askHolders, type Holder, type Request } from "./lock.js";

/** Sends a request to the run that holds a bench, and gives that holder. */
export async function steer(addresses: readonly string[], request: Request): Promise<Holder> {
  const holder = (await askHolders(addresses, request)).find(({ db }) => db !== null);
  if (!holder) throw new InputError("No run is using this bench.");
  return holder;
}
