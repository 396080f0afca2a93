import { asWritten, fails, notes, type Place, refuses } from "../kind.js";

const switchOff = (at: Place): string => at.either('"tunebench off"', 'the button "Outputs off"');

/** What sharing a bench between processes, and serving the dashboard, can run into. */
export const STATION = {
  "bench-in-use": fails(
    "operator",
    ({ holder }: { holder: string }) => `The bench is in use by ${holder}.`,
    (_, at) => `Wait for it to end, or stop it with ${at.either('"tunebench abort" or ', "")}${switchOff(at)}.`,
  ),
  "no-run": refuses(
    "operator",
    ({ leftLive }: { leftLive: string | null }) => `No run is using this bench. ${leftLive ?? ""}`,
  ),
  // The dashboard was asked to move or keep a state, but its hold has ended or is paused.
  "not-holding": refuses("operator", asWritten),
  "held-elsewhere": refuses(
    "operator",
    () => "Another tab or program is holding a state on this bench.",
    (_, at) => `Release it there, or stop it with ${switchOff(at)}.`,
  ),
  // A held state was refused as a run's would be. The hold goes on.
  "not-kept": refuses("operator", ({ text }: { text: string }) => `The state was not kept. ${text}`),
  "run-unresponsive": fails(
    "bench",
    ({ request, holder }: { request: string; holder: string }) =>
      `Could not ${request} ${holder}, so its voltages may be on.`,
    (_, at) => `Switch them off with ${switchOff(at)}.`,
  ),
  "stale-lock": fails(
    "bench",
    ({ path }: { path: string }) => `Cannot lock the bench: another user's killed run has left ${path} behind.`,
    "Have it deleted.",
  ),
  "guardian-died": fails("bench", () => "The guardian process has died, so the run stops."),
  "process-died": fails(
    "bench",
    ({ of }: { of: "run" | "request" | "parent" }) => `The ${of}'s process died, perhaps for want of memory.`,
  ),
  // A procedure's thread ended before the procedure returned: by an uncaught error, `process.exit` or lack of memory.
  "thread-died": fails("operator", asWritten),
  "needs-main-thread": refuses(
    "operator",
    ({ uses }: { uses: string }) => `The procedure uses ${uses}, which works only on the main thread.`,
    'Add "mainThread: true" to its defineProcedure.',
  ),
  "handlers-cut-short": notes(
    "operator",
    ({ seconds }: { seconds: number }) =>
      `The procedure's signal or exit handlers had not finished ${seconds} s after the run, so its thread was ended.`,
    'Add "mainThread: true" to its defineProcedure to have them waited for.',
  ),
  "queue-full": refuses(
    "operator",
    ({ most }: { most: number }) => `The queue is full: it holds ${most} runs.`,
    "Wait for one to end, or remove one.",
  ),
  "queue-lost": fails(
    "bench",
    () => "The dashboard's server stopped while this was waiting, so it never ran.",
    "Start it again.",
  ),
  // The dashboard's port is taken, or its address is not this computer's.
  "cannot-serve": refuses("operator", asWritten),
  "no-worker": fails("bench", () => "The dashboard is shutting down, or cannot start its workers."),
  "no-bench": refuses(
    "operator",
    () => "This dashboard controls no bench.",
    "Start it with: tunebench serve --bench FILE",
  ),
  "no-token": refuses(
    "operator",
    () => "This dashboard needs its token.",
    "Open the whole address that tunebench printed.",
  ),
  // A request whose Host, Origin or Sec-Fetch-Site header shows that it comes from another web page.
  "foreign-request": refuses("operator", asWritten),
  "request-too-large": refuses(
    "operator",
    ({ mostBytes }: { mostBytes: number }) => `The request is larger than the limit of ${mostBytes / 2 ** 20} MB.`,
  ),
  // A request's body is not of the type that its route takes.
  "wrong-content-type": refuses("operator", asWritten),
};
