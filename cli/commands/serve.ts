import { type Command, Option } from "commander";
import { InputError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { untilSignal } from "../../station/signals.js";
import { DEFAULT_PORT } from "../../web/server/address.js";
import { afterOption, type CommonOptions, collect, dbOption, examples, jsonOption, wholeNumber } from "../options.js";
import { note, print, warn } from "../output.js";

interface ServeOptions extends CommonOptions {
  readonly port: number;
  readonly host: string;
  readonly token?: string;
  readonly bench?: string;
  readonly procedure?: string[];
  readonly after?: string;
}

const SOUND_TOKEN_LENGTH = 16;

export default function define(command: Command): void {
  command
    .description("Serve the dashboard, until stopped")
    .option("--port <port>", "the port; 0 picks a free one", wholeNumber, DEFAULT_PORT)
    .option("--bench <file>", "the bench that it may control; without one it controls nothing")
    .option("--procedure <file>", "offer a procedure of your own as well; may be given several times", collect)
    .addOption(afterOption())
    .option("--host <address>", "the address to listen on; any but loopback needs a token", "127.0.0.1")
    .addOption(new Option("--token <token>", "the secret that every client must give").env("TUNEBENCH_TOKEN"))
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("serve", "serve --bench bench.yaml --procedure c1-scan.ts"))
    .action(serve);
}

async function serve(options: ServeOptions): Promise<void> {
  const { db, port, host, token, bench, procedure: procedures = [], after, json } = options;
  if (bench === undefined && after !== undefined) throw new InputError("--after goes with --bench.");
  if (bench === undefined && procedures.length > 0) throw new InputError("--procedure goes with --bench.");
  // Loaded here, so that --help does not wait for them, and a server without a bench holds no driver at all.
  const { startServer } = await import("../../web/server/start.js");
  const control =
    bench === undefined
      ? undefined
      : await (await import("../../station/bench-control.js")).createBenchControl({ bench, db, procedures, after });
  const stopped = untilSignal();
  const server = await startServer({ db, port, host, token, control }).catch(async (error) => {
    await control?.close();
    throw error;
  });
  if (token !== undefined && token.length < SOUND_TOKEN_LENGTH) {
    warn(finding("weak-token", { least: SOUND_TOKEN_LENGTH }));
  }
  print({ json }, { url: server.url }, () => `Dashboard: ${server.url}`);
  note(
    control ? `It controls the bench of ${bench}. Ctrl-C stops it, and any run that it started.` : "Ctrl-C stops it.",
  );
  await stopped;
  await Promise.all([server.close(), control?.close()]);
}
