import { createContext } from "preact";
import type { RunSummary } from "../../../src/records/records.js";
import type { ProcedureInfo } from "../../../src/run/control.js";

/** What every page may want to know of the server. The shell keeps it up to date. */
export interface ServerState {
  /** Null without a bench, and undefined until that is known. */
  readonly procedures: readonly ProcedureInfo[] | null | undefined;
  readonly needsToken: boolean;
  /** The runs that are being measured into this database, by whichever process. */
  readonly live: readonly RunSummary[];
}

export const Server = createContext<ServerState>({ procedures: undefined, needsToken: true, live: [] });
