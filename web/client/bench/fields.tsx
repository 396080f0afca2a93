import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ParameterField, RunRequest } from "../../../src/run/control.js";
import { useQuery } from "../state/location.js";
import { splitTags } from "../ui/format.js";
import { Select } from "../ui/select.js";
import { TextField } from "../ui/text-field.js";

/** A form for parameters. What is typed stands in the page's address, under `set.NAME`. */
function Fields({ fields }: { fields: readonly ParameterField[] }): VNode {
  return (
    <div class="form-grid">
      {fields.map((field) => (
        <Field key={field.name} field={field} />
      ))}
    </div>
  );
}

/** A procedure's own parameters and the bench's conditions, and then the analyser's, which are folded away unless one is filled in. */
export function ProcedureFields({ fields }: { fields: readonly ParameterField[] }): VNode {
  const ofAnalyser = fields.filter(({ shared, condition }) => shared && !condition);
  const [isOpen] = useState(Object.keys(typedIn(ofAnalyser, useQuery())).length > 0);
  return (
    <>
      {fields.length > ofAnalyser.length && <Fields fields={fields.filter((field) => !ofAnalyser.includes(field))} />}
      <details open={isOpen}>
        <summary>Analyser settings</summary>
        <Fields fields={ofAnalyser} />
      </details>
    </>
  );
}

/** The parameters that have been filled in. */
export function typedIn(fields: readonly ParameterField[], query: URLSearchParams): Record<string, string> {
  const typed = fields.map(({ name }) => [name, query.get(`set.${name}`)?.trim()]);
  return Object.fromEntries(typed.filter(([, value]) => value));
}

/** `otherwise` is the serial that applies while the field is empty. */
export function SerialField({ otherwise }: { otherwise: string | null | undefined }): VNode {
  return <TextField label="Board serial" placeholder={otherwise ?? ""} param="serial" />;
}

/** The serial and the accepted codes, as far as they have been filled in. Runs and holds share those two fields. */
export function labelsIn(query: URLSearchParams): Pick<RunRequest, "serial" | "accept"> {
  const accept = splitTags(query.get("accept") ?? "");
  return { serial: query.get("serial")?.trim() || undefined, accept: accept.length > 0 ? accept : undefined };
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
