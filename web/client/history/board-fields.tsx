import type { VNode } from "preact";
import type { FoundControls, NewBoard } from "../../server/api/boards.js";
import { useApi } from "../state/api.js";
import { type Option, Select } from "../ui/select.js";
import { TextField } from "../ui/text-field.js";

/** What the user has said about a run's board. What is left out has its default. */
export interface BoardChoice {
  /** A board's name, `NEW_BOARD`, or empty for none. */
  readonly board: string;
  readonly name: string;
  readonly controls: FoundControls;
}

/** No board's name begins with a space. */
export const NEW_BOARD = " new";

const ENDS = { min: "from (V)", max: "to (V)", bits: "bits" } as const;

interface BoardFieldsProps {
  readonly choice: BoardChoice;
  /** The controls that the measurements suggest. Null if they suggest none, and undefined until that is known. */
  readonly found: FoundControls | null | undefined;
  /** False leaves out the choice of no board. */
  readonly optional: boolean;
  onChange(changes: Partial<BoardChoice>): void;
}

/** Chooses a known board, or names a new one and confirms its controls and their ranges. */
export function BoardFields({ choice, found, optional, onChange }: BoardFieldsProps): VNode {
  const known = useApi<string[]>("/boards").data ?? [];
  const isNew = choice.board === NEW_BOARD;
  const options: Option[] = [[NEW_BOARD, "A new board"], ...known];
  const field = (control: string, range: FoundControls[string], end: keyof typeof ENDS): VNode => (
    <TextField
      key={`${control} ${end}`}
      label={`${control} ${ENDS[end]}`}
      value={String(range[end])}
      onChange={(text) => onChange({ controls: { ...choice.controls, [control]: { ...range, [end]: text } } })}
    />
  );
  return (
    <>
      <div class="halves">
        <Select
          label="Measured board"
          none={optional ? "None" : undefined}
          options={options}
          value={choice.board}
          onChange={(board) => onChange({ board })}
        />
        {isNew && <TextField label="Its name" required value={choice.name} onChange={(name) => onChange({ name })} />}
        {isNew &&
          Object.entries(rangesOf(choice, found)).map(([control, range]) =>
            (Object.keys(range) as (keyof typeof ENDS)[]).map((end) => field(control, range, end)),
          )}
      </div>
      {isNew && found === null && (
        <p class="notice warn">
          No voltage or code was found to make a control of. An import can be told under "Bias in the file names" or
          "Rename".
        </p>
      )}
      {isNew && found && (
        <small>
          These ranges were measured. A bench may be set anywhere within them, so check the ratings before you widen
          one.
        </small>
      )}
    </>
  );
}

/** The choice as a request gives it. */
export function boardKeys(
  choice: BoardChoice,
  found: BoardFieldsProps["found"],
): { board?: string; newBoard?: NewBoard } {
  if (choice.board !== NEW_BOARD) return { board: choice.board || undefined };
  const controls = Object.entries(rangesOf(choice, found)).map(([control, range]) => [
    control,
    range.bits === undefined ? range : { bits: Number(range.bits) },
  ]);
  return { newBoard: { name: choice.name, controls: Object.fromEntries(controls) } };
}

function rangesOf({ controls }: BoardChoice, found: BoardFieldsProps["found"]): FoundControls {
  return Object.fromEntries(Object.entries(found ?? {}).map(([name, range]) => [name, controls[name] ?? range]));
}

/** "phase-shifter" for the title "phase-shifter/V*", and "SMV1408" for "SMV1408-*" */
export function nameFrom(title: string): string {
  const name = title.split("/")[0].replace(/\.zip$|[-_ =]*\*.*/i, "");
  return name.length > 2 ? name : "device";
}
