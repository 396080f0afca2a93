import type { VNode } from "preact";
import type { ParameterField } from "../../../src/run/control.js";
import { Select } from "../ui/select.js";
import { TextField } from "../ui/text-field.js";

/** A form for parameters. What is typed stands in the page's address, under `set.NAME`. */
export function Fields({ fields }: { fields: readonly ParameterField[] }): VNode {
  return (
    <div class="form-grid">
      {fields.map((field) => (
        <Field key={field.name} field={field} />
      ))}
    </div>
  );
}

/** The parameters that have been filled in. */
export function typedIn(fields: readonly ParameterField[], query: URLSearchParams): Record<string, string> {
  const typed = fields.map(({ name }) => [name, query.get(`set.${name}`)?.trim()]);
  return Object.fromEntries(typed.filter(([, value]) => value));
}

function Field({ field }: { field: ParameterField }): VNode {
  const param = `set.${field.name}`;
  const shared = { param, label: field.unit ? `${field.name} (${field.unit})` : field.name, hint: field.description };
  if (field.kind === "number" || field.kind === "text") {
    return <TextField {...shared} placeholder={field.default} required={field.required} />;
  }
  const unset = field.default ? `${field.default} (default)` : field.required ? "Choose…" : "Default";
  return <Select {...shared} none={unset} options={field.kind === "boolean" ? ["true", "false"] : field.choices} />;
}
