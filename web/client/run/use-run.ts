import { useContext } from "preact/hooks";
import type { RunDetail } from "../../server/api/runs.js";
import { type Loaded, useApi } from "../state/api.js";
import { Server } from "../state/server.js";

/** A run, fetched again whenever the list of live runs shows that it has moved on. */
export function useRun(id: string): Loaded<RunDetail> {
  const live = useContext(Server).live.find(({ run }) => String(run) === id);
  return useApi<RunDetail>(`/runs/${id}`, { everyMs: 3000, version: live && `${live.status} ${live.states}` });
}
