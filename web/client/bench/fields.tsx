import type { VNode } from "preact";
import type { ParameterField } from "../../../src/run/control.js";
import { setQuery, useQuery } from "../state/location.js";
import { Select } from "../ui/select.js";
import { TextField } from "../ui/text-field.js";

/** A form for parameters. What is typed stands in the page's address, under `set.NAME`. */
export function Fields({ fields }: { fields: readonly ParameterField[] }): VNode {
  const query = useQuery();
  return (
    <div class="form-grid">
      {fields.map((field) => {
        const key = `set.${field.name}`;
        return (
          <Field key={key} field={field} value={query.get(key) ?? ""} onInput={(value) => setQuery({ [key]: value })} />
        );
      })}
    </div>
  );
}

/** The parameters that have been filled in. */
export function typedIn(fields: readonly ParameterField[], query: URLSearchParams): Record<string, string> {
  const typed = fields.map(({ name }) => [name, query.get(`set.${name}`)?.trim()]);
  return Object.fromEntries(typed.filter(([, value]) => value));
}

function Field({
  field,
  value,
  onInput,
}: {
  field: ParameterField;
  value: string;
  onInput(value: string): void;
}): VNode {
  const label = field.unit ? `${field.name} (${field.unit})` : field.name;
  if (field.kind === "number" || field.kind === "text") {
    return (
      <TextField
        label={label}
        placeholder={field.default}
        hint={field.description}
        required={field.required}
        value={value}
        onInput={onInput}
      />
    );
  }
  const unset = field.default ? `${field.default} (default)` : field.required ? "Choose…" : "Default";
  const choices = field.kind === "boolean" ? ["true", "false"] : field.choices;
  return (
    <div class="field">
      <Select label={label} value={value} options={[["", unset], ...choices]} onChange={onInput} />
      <small>{field.description}</small>
    </div>
  );
}
