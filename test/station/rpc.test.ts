import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import { describe, expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../src/base/package.js";
import { findingOf, InputError, InstrumentError, NotFoundError } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { Aborted } from "../../src/run/steering.js";
import { connectToWorker, startChild } from "../../station/rpc.js";
import { scratchFolder } from "../support/scratch.js";

/** A module that offers a few functions to whoever starts it. */
function peerFile() {
  const path = join(scratchFolder(), "peer.mjs");
  writeFileSync(
    path,
    `import { connectToParent } from "${pathToFileURL(packagePath("dist/station/rpc.js"))}";
    const parent = connectToParent({
      relay: (name) => parent.call(name),
      never: () => new Promise(() => {}),
      count(upTo) {
        for (let n = 0; n < upTo; n++) n % 2 ? parent.tell("note", n) : parent.call("note", n);
      },
      exit: () => process.exit(3),
    });`,
  );
  return path;
}

function thread(offered) {
  const worker = new Worker(peerFile());
  onTestFinished(() => void worker.terminate());
  return connectToWorker(worker, offered);
}

function child(offered) {
  const peer = startChild(peerFile(), offered, finding("process-died", { of: "run" }));
  onTestFinished(() => void peer.process.kill());
  return peer;
}

describe.each([
  ["a thread", thread, "thread-died"],
  ["a process", child, "process-died"],
])("calls to %s", (_, start, death) => {
  test("an error crosses there and back with its class, its finding and its stack", async () => {
    let thrown;
    const peer = start({ fail: () => Promise.reject(thrown) });
    const missing = await (async () => readFileSync(join(scratchFolder(), "missing")))().catch((error) => error);
    for (thrown of [
      new InputError(finding("queue-full", { most: 7 })),
      new NotFoundError("There is no run 9."),
      new InstrumentError("vna", "It gives no answer.", { transient: true }),
      new Aborted("Stopped."),
      missing,
    ]) {
      const back = await peer.call("relay", "fail").catch((error) => error);
      expect(back.constructor).toBe(thrown.constructor);
      expect(back).toMatchObject({ ...thrown, message: thrown.message, stack: thrown.stack });
      expect(findingOf(back)).toEqual(findingOf(thrown));
    }
    for (thrown of [undefined, 0, Object.assign(new Error("odd"), { callback() {} })]) {
      await expect(peer.call("relay", "fail")).rejects.toBeInstanceOf(Error);
    }
  });

  test("they arrive in order, whether or not they want an answer", async () => {
    const noted = [];
    await start({ note: (n) => noted.push(n) }).call("count", 200);
    expect(noted).toEqual([...Array(200).keys()]);
  });

  test("its death rejects the calls that wait on it, and those that come later", async () => {
    const peer = start({});
    const waiting = peer.call("never");
    peer.tell("exit");
    await expect(waiting).rejects.toMatchObject({ code: death });
    await expect(peer.call("never")).rejects.toMatchObject({ code: death });
    peer.tell("exit");
  });
});
