import { useState } from "preact/hooks";
import { messageOf } from "../../../src/findings/errors.js";

export interface Action {
  readonly busy: boolean;
  readonly error?: string;
  run(work: () => Promise<unknown>): Promise<void>;
  /** A handler that runs `work` in place of sending its form or following its link. */
  submit(work: (form: HTMLFormElement) => Promise<unknown>): (event: Event) => void;
}

/** The state of something that the user sets off: under way, or why it failed. */
export function useAction(): Action {
  const [state, setState] = useState<Pick<Action, "busy" | "error">>({ busy: false });
  const run: Action["run"] = async (work) => {
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: messageOf(error) });
    }
  };
  const submit: Action["submit"] = (work) => (event) => {
    event.preventDefault();
    void run(() => work(event.currentTarget as HTMLFormElement));
  };
  return { ...state, run, submit };
}
