import { InputError, NotFoundError } from "../../findings/errors.js";
import { worded } from "../../findings/finding.js";
import { PAGE } from "../../findings/kind.js";

/** A view, or the reason why the data do not allow it, such as a model asked for a run with no board. */
export type Outcome<View> = (View & { readonly problem: null }) | { readonly problem: string };

export function outcomeOf<View extends object>(make: () => View): Outcome<View> {
  try {
    return { ...make(), problem: null };
  } catch (error) {
    if (error instanceof InputError && !(error instanceof NotFoundError))
      return { problem: worded(error.finding, PAGE).message };
    throw error;
  }
}
