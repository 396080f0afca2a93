import { createHash, randomUUID } from "node:crypto";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { createConnection, createServer, Socket } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";

vi.mock("node:net", async (original) => {
  const net = await original<typeof import("node:net")>();
  return { ...net, createConnection: vi.fn(net.createConnection) };
});

const holder = () => ({ name: "run 1", brief: false, db: null, progress: null });

/** The lock as it works on macOS, where sockets are files, and an address that nothing else uses. */
async function onMac() {
  const { platform } = process;
  Object.defineProperty(process, "platform", { value: "darwin" });
  onTestFinished(() => void Object.defineProperty(process, "platform", { value: platform }));
  vi.resetModules();
  return { ...(await import("../../station/ownership/lock.js")), addresses: [randomUUID()] };
}

test.skipIf(process.platform === "win32")("a socket file locks only while its process listens", async () => {
  const { tryLock, askHolders, addresses } = await onMac();
  const first = await tryLock(addresses, holder);
  expect(await tryLock(addresses, holder)).toBeUndefined();
  expect(await askHolders(addresses, { type: "status" })).toEqual([holder()]);
  await first.release();

  const path = String(vi.mocked(createConnection).mock.lastCall[0]);
  onTestFinished(() => rmSync(path, { force: true }));
  writeFileSync(path, "");
  await (await tryLock(addresses, holder)).release();
  expect(existsSync(path)).toBe(false);
});

test("a lock that this user may not open counts as held, by another user", async () => {
  const { tryLock, askHolders, addresses } = await onMac();
  const forbidden = () => {
    const socket = new Socket();
    socket.write = () => true;
    process.nextTick(() => socket.destroy(Object.assign(new Error("forbidden"), { code: "EPERM" })));
    return socket;
  };
  vi.mocked(createConnection).mockImplementationOnce(forbidden).mockImplementationOnce(forbidden);
  expect(await tryLock(addresses, holder)).toBeUndefined();
  expect(await askHolders(addresses, { type: "status" })).toMatchObject([
    { silent: true, name: expect.stringMatching(/another user/) },
  ]);
});

test.runIf(process.platform === "linux")("the lock has the name and the messages that release 0.2 uses", async () => {
  vi.resetModules();
  const { tryLock, askHolders } = await import("../../station/ownership/lock.js");
  const address = randomUUID();
  let heard;
  const released = createServer((socket) =>
    socket.once("data", (line) => {
      heard = String(line);
      socket.end('{"name":"run 1","brief":false,"db":null,"progress":null}\n');
    }),
  ).listen(`\0tunebench-${createHash("sha256").update(address).digest("hex").slice(0, 32)}`);
  onTestFinished(() => void released.close());
  expect(await tryLock([address], holder)).toBeUndefined();
  expect(await askHolders([address], { type: "off" })).toEqual([holder()]);
  expect(heard).toBe('{"type":"off"}\n');
});
