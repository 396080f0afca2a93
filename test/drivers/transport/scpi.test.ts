import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { openLink } from "../../../drivers/transport/open.js";
import { isNoError, joinCommands, parseFlag, parseNumber, Scpi } from "../../../drivers/transport/scpi.js";
import { serve } from "../../../sim/transport/serve.js";
import { coded } from "../coded.js";

/** SCPI to an instrument that answers each query with the next of `replies`, split at random bytes. */
async function scripted(replies, dialect = {}) {
  const connect = (send) => ({
    receive: (bytes) => bytes.includes(0x3f) && send(Buffer.from(replies.shift(), "latin1")),
    close() {},
  });
  const server = await serve({ connect, reset() {} }, { splitSeed: 5 });
  const link = await openLink(server.resource, { name: "box" });
  onTestFinished(() => link.close().then(server.close));
  return new Scpi(link, dialect);
}

test("a block holds 0.5 − 0.25j as two little-endian doubles", async () => {
  const scpi = await scripted(["#216\0\0\0\0\0\0\xe0\x3f\0\0\0\0\0\0\xd0\xbf\n"]);
  const [block] = await scpi.replies("DATA?");
  expect([block.readDoubleLE(0), block.readDoubleLE(8)]).toEqual([0.5, -0.25]);
});

test("any mix of text and blocks in one line comes apart, whatever bytes the blocks hold", async () => {
  const replies = [];
  const scpi = await scripted(replies);
  const block = fc.array(fc.constantFrom(...Buffer.from('\n\r;#" 1\0')), { maxLength: 12 }).map(Buffer.from);
  const text = fc.constantFrom("+1", '-113,"Undefined header; FOO"', "'a;b'", "#HFF", '0,"it\'s fine"');
  const property = fc.asyncProperty(
    fc.array(fc.oneof(block, text), { minLength: 1, maxLength: 5 }),
    fc.constantFrom(";", "; "),
    fc.constantFrom("\n", "\r\n"),
    async (answers, separator, end) => {
      const write = (answer) =>
        typeof answer === "string" ? answer : `#6${`${answer.length}`.padStart(6, "0")}${answer.toString("latin1")}`;
      replies.push(answers.map(write).join(separator) + end);
      expect(await scpi.replies("ALL?")).toEqual(answers);
    },
  );
  await fc.assert(property);
});

test("the error queue is drained and quoted", async () => {
  const scpi = await scripted(['-222,"Data out of range"\r', '+104,"Duplicate"\r', "0 No Error\r"], {
    replyTerminator: "\r",
  });
  const entries = ['-222,"Data out of range"', '+104,"Duplicate"'];
  await expect(scpi.check("testing")).rejects.toThrow(
    coded("error-queue", { entries, doing: "testing" }, { transient: true }),
  );
});

test("a reply that is no number is never taken for one", async () => {
  expect(["+1.2E+001", "-.5", "7."].map(parseNumber)).toEqual([12, -0.5, 7]);
  expect(["", "9.91E37", "-9.9E37", "1.#QNB", "0x10", "1,2"].map(parseNumber)).toEqual(Array(6).fill(undefined));
  expect(["+1", "off", "TRUE", "2"].map(parseFlag)).toEqual([true, false, true, undefined]);
  expect(['+0,"No error"', "0, No error", "No error", "0.5", "-100", ""].map(isNoError)).toEqual([
    true,
    true,
    true,
    false,
    false,
    false,
  ]);
  await expect((await scripted(["ON\n"])).number("VOLT?")).rejects.toThrow(coded("bad-reply"));
});

test("joined commands each start from the root", () => {
  expect(joinCommands(["A:B 1", "*OPC?", "C:D?", ":E?"])).toBe("A:B 1;*OPC?;:C:D?;:E?");
});
