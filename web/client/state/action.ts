import { useRef, useState } from "preact/hooks";
import { messageOf } from "../../../src/findings/errors.js";
import { signal } from "./signal.js";

export interface Action {
  readonly busy: boolean;
  readonly error?: string;
  /** Does nothing while earlier work is under way. */
  run(work: () => Promise<unknown>): Promise<void>;
  /** A handler that runs `work` in place of sending its form or following its link. */
  submit(work: (form: HTMLFormElement) => Promise<unknown>): (event: Event) => void;
}

/** The usual limit on the time between the clicks of a double click. */
const REST_MS = 500;

/**
 * True for a moment after an action has begun. Buttons take no click then: by the second click of a double click, the
 * next row or the next prompt may have moved under the pointer.
 */
export const resting = signal(false);
let rest: ReturnType<typeof setTimeout> | undefined;
let firstClick: { target: Element | null; acted: boolean } = { target: null, acted: false };

// The browser counts the clicks by the user's own setting, which may be slower. A repeated click gets through only to
// the same button or link as the first, and only if that began no action.
addEventListener(
  "click",
  (event) => {
    const target = (event.target as Element).closest("button, a");
    if (event.detail <= 1) firstClick = { target, acted: false };
    else if (target && !target.matches(".stop") && (firstClick.acted || target !== firstClick.target)) {
      event.preventDefault();
      event.stopImmediatePropagation();
    }
  },
  { capture: true },
);

/** The state of something that the user sets off: under way, or why it failed. */
export function useAction(): Action {
  const [state, setState] = useState<Pick<Action, "busy" | "error">>({ busy: false });
  const underWay = useRef(false);
  const run: Action["run"] = async (work) => {
    if (underWay.current) return;
    underWay.current = firstClick.acted = true;
    resting.set(true);
    clearTimeout(rest);
    rest = setTimeout(resting.set, REST_MS, false);
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: messageOf(error) });
    }
    underWay.current = false;
  };
  const submit: Action["submit"] = (work) => (event) => {
    event.preventDefault();
    void run(() => work(event.currentTarget as HTMLFormElement));
  };
  return { ...state, run, submit };
}
