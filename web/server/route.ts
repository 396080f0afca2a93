import { z } from "zod";
import { outcomeOf } from "../../src/analysis/views/outcome.js";
import type { Store } from "../../src/records/store.js";
import { parseInput } from "./input.js";

/** Requests queue only behind others of their lane, so a fit never holds up a heat map, nor a heat map a list. */
export type LaneName = "quick" | "analysis" | "job";

/** A file for the user, made piece by piece. */
export class Download {
  readonly file: { readonly name: string; readonly chunks: Iterable<string | Uint8Array> };

  constructor(file: Download["file"]) {
    this.file = file;
  }
}

/** A route that needs only the store. Its input is the path's parameters, with the query or the body. */
export interface Route {
  readonly method: "get" | "post" | "patch";
  readonly path: string;
  readonly lane: LaneName;
  /** True where the body is multipart/form-data. */
  readonly upload: boolean;
  /** Gives a `Download`, or anything that JSON can hold. */
  answer(store: Store, input: unknown): unknown;
}

export type Input<Keys extends z.ZodRawShape> = z.output<z.ZodObject<Keys>>;
type Answer<Keys extends z.ZodRawShape, Result> = (store: Store, input: Input<Keys>) => Result;

/** Makes routes of one kind. They refuse any key but `keys`, and take an upload if `files` is among those. */
function routesOf<Result>(method: Route["method"], finish: (make: () => Result) => unknown = (make) => make()) {
  return <Keys extends z.ZodRawShape>(
    path: string,
    lane: LaneName,
    keys: Keys,
    answer: Answer<Keys, Result>,
  ): Route => {
    const schema = z.strictObject(keys);
    const checked: Route["answer"] = (store, given) => {
      const input = parseInput(schema, given);
      return finish(() => answer(store, input));
    };
    return { method, path, lane, upload: "files" in keys, answer: checked };
  };
}

export const get = routesOf("get");
export const post = routesOf("post");
export const patch = routesOf("patch");
/** Its answer has `problem`: a sentence in place of the view, if the data do not allow one. */
export const view = routesOf<object>("get", outcomeOf);
