import { z } from "zod";
import { InputError } from "../../src/findings/errors.js";

/** An uploaded file's name is only a label: nothing is ever read from or written to it. */
export const uploadedFiles = z.array(z.object({ name: z.string().max(1000), bytes: z.instanceof(Uint8Array) }));

/** The text fields of a multipart body that are not empty, and all its files under `files`. */
export async function readForm(bytes: Uint8Array, type: string): Promise<Record<string, unknown>> {
  const body = new Response(bytes as Uint8Array<ArrayBuffer>, { headers: { "content-type": type } });
  const form = await body.formData().catch(() => {
    throw new InputError("The upload is not valid multipart/form-data.");
  });
  const fields: [string, string][] = [];
  const files: z.input<typeof uploadedFiles> = [];
  for (const [key, value] of form) {
    if (typeof value !== "string") files.push({ name: value.name, bytes: new Uint8Array(await value.arrayBuffer()) });
    else if (value !== "") fields.push([key, value]);
  }
  return { files, ...Object.fromEntries(fields) };
}
