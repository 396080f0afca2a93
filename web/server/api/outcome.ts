import { InputError, NotFoundError } from "../../../src/errors.js";

/** A view that the data do not allow, such as a model for a run with no board, is an answer and not an error. */
export type Outcome<View> = (View & { readonly problem: null }) | { readonly problem: string };

export function outcomeOf<View extends object>(make: () => View): Outcome<View> {
  try {
    return { ...make(), problem: null };
  } catch (error) {
    if (error instanceof InputError && !(error instanceof NotFoundError)) return { problem: error.message };
    throw error;
  }
}
