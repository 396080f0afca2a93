import type { z } from "zod";
import type { Store } from "../../src/records/store.js";
import { parseInput } from "./input.js";

/** Requests queue only behind others of their lane, so a fit never holds up a heat map, nor a heat map a list. */
export type LaneName = "quick" | "analysis" | "job";

/** A file for the user, made piece by piece. */
export class Download {
  readonly name: string;
  readonly chunks: Iterable<string | Uint8Array>;

  constructor(name: string, chunks: Iterable<string | Uint8Array>) {
    this.name = name;
    this.chunks = chunks;
  }
}

/** A route that needs only the store. Its input is the path's parameters, with the query or the body. */
export interface Route {
  readonly method: "get" | "post" | "patch";
  readonly path: string;
  readonly lane: LaneName;
  /** True where the body is multipart/form-data. */
  readonly upload?: boolean;
  /** Gives a `Download`, or anything that JSON can hold. */
  answer(store: Store, input: unknown): unknown;
}

export function defineRoute<Schema extends z.ZodType>(
  where: Omit<Route, "answer">,
  schema: Schema,
  answer: (store: Store, input: z.output<Schema>) => unknown,
): Route {
  return { ...where, answer: (store, input) => answer(store, parseInput(schema, input)) };
}
