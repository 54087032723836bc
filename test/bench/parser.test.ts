import fc from "fast-check";
import { expect, it } from "vitest";
import { Parser } from "../../src/lib/bench/engine/parser.js";
import { DEFAULT_PLAN, tasksOf } from "../../src/lib/bench/plan.js";

const word = fc.stringMatching(/^[a-zA-Z$_é]{1,6}(\.[a-z0-9]{1,3})?$/);
const bodies = fc
  .oneof(fc.uint8Array({ maxLength: 40 }), fc.constant("\r\nMSG a 1 0\r\n"))
  .map((body) => Buffer.from(body));
const messages = fc.record({
  token: fc.nat(),
  sid: fc.nat(99),
  reply: fc.oneof(fc.constant(""), word),
  status: fc.constantFrom(0, 0, 404, 503),
  fields: fc.array(fc.tuple(word, word), { maxLength: 2 }),
  body: bodies,
});
const items = fc.array(
  fc.oneof(messages, fc.constantFrom("PING", "PONG", "+OK", "-ERR 'a b c d e f g h i'", 'INFO {"a":1}')),
);

function encode(item) {
  if (typeof item === "string") return Buffer.from(`${item}\r\n`);
  const { token, sid, reply, status, fields, body } = item;
  const block = `NATS/1.0${status ? ` ${status}` : ""}\r\n${fields.map((field) => `${field.join(": ")}\r\n`).join("")}\r\n`;
  const headers = Buffer.from(status || fields.length > 0 ? block : "");
  const sizes = headers.length > 0 ? `${headers.length} ${headers.length + body.length}` : body.length;
  // Servers leave two spaces where there is no reply subject.
  const line = `${headers.length > 0 ? "H" : ""}MSG a.${token} ${sid} ${reply} ${sizes}\r\n`;
  return Buffer.concat([Buffer.from(line), headers, body, Buffer.from("\r\n")]);
}

function parse(bytes, cuts) {
  const seen = [];
  const parser = new Parser(
    (frame) =>
      seen.push({
        token: frame.token(),
        sid: frame.sid,
        reply: frame.reply(),
        status: frame.status,
        fields: frame.headers().fields,
        body: frame.body(),
      }),
    (line) => seen.push(line),
  );
  const bounds = [0, ...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  for (const [index, end] of bounds.slice(1).entries()) parser.push(bytes.subarray(bounds[index], end));
  return seen;
}

it("the parser reads the same wherever the bytes are cut", () => {
  fc.assert(
    fc.property(items, fc.array(fc.nat()), (sent, cuts) => {
      const bytes = Buffer.concat(sent.map(encode));
      expect(parse(bytes, cuts)).toEqual(sent);
      expect(parse(bytes, [...bytes.keys()])).toEqual(sent);
    }),
  );
});

it("the parser ends on damaged bytes, with a message that lies within them or its own error", () => {
  fc.assert(
    fc.property(items, fc.nat(), fc.nat(255), (sent, place, byte) => {
      const bytes = Buffer.concat([...sent, "PING"].map(encode));
      bytes[place % bytes.length] = byte;
      const push = () =>
        new Parser(
          (frame) => expect(frame.body()).toHaveLength(frame.size),
          () => undefined,
        ).push(bytes);
      try {
        push();
      } catch (error) {
        expect(error.message).toBe("a message has a malformed first line");
      }
    }),
  );
});

it("the clients of all machines share the messages, and no number twice", () => {
  const few = fc.integer({ min: 1, max: 5 });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 60 }), few, few, (msgs, clients, machines) => {
      const tasks = [...Array(machines).keys()].flatMap((index) =>
        tasksOf({ ...DEFAULT_PLAN, workload: "pub", msgs, clients }, [index, machines]),
      );
      const numbers = tasks.flatMap(({ count, offset, stride }) =>
        [...Array(count).keys()].map((nth) => offset + nth * stride),
      );
      expect(numbers).toEqual([...Array(msgs).keys()]);
    }),
  );
});
