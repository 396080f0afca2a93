import { z } from "zod";
import { InputError } from "../../src/findings/errors.js";

/** An uploaded file's name is only a label: nothing is ever read from or written to it. */
export const uploadedFile = z.object({ name: z.string().max(1000), bytes: z.instanceof(Uint8Array) });
export const uploadedFiles = z.array(uploadedFile);

/** The text fields of a multipart body that are not empty, the fixtures `port1` and `port2`, and its other files under `files`. */
export async function readForm(bytes: Uint8Array, type: string): Promise<Record<string, unknown>> {
  const body = new Response(bytes as Uint8Array<ArrayBuffer>, { headers: { "content-type": type } });
  const form = await body.formData().catch(() => {
    throw new InputError("The upload is not valid multipart/form-data.");
  });
  const fields: [string, unknown][] = [];
  const files: z.input<typeof uploadedFiles> = [];
  for (const [key, value] of form) {
    const given =
      typeof value === "string" ? value : { name: value.name, bytes: new Uint8Array(await value.arrayBuffer()) };
    if (typeof given !== "string" && !/^port[12]$/.test(key)) files.push(given);
    else if (given !== "") fields.push([key, given]);
  }
  return { files, ...Object.fromEntries(fields) };
}
