import { useState } from "preact/hooks";
import { messageOf } from "../../../src/findings/errors.js";

export interface Action {
  readonly busy: boolean;
  readonly error: string | undefined;
  run(work: () => Promise<unknown>): Promise<void>;
}

/** The state of something that the user sets off: under way, or why it failed. */
export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; error?: string }>({ busy: false });
  return {
    busy: state.busy,
    error: state.error,
    async run(work) {
      setState({ busy: true });
      try {
        await work();
        setState({ busy: false });
      } catch (error) {
        setState({ busy: false, error: messageOf(error) });
      }
    },
  };
}
