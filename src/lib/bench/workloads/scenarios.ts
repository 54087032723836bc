// The real work at both ends of a message: encoding and encrypting it, and back.
import { createCipheriv, createDecipheriv, randomBytes, randomFillSync } from "node:crypto";
import type { Stages } from "../meter.js";
import type { Plan, Scenario } from "../plan.js";
import { bodyOf } from "./messages.js";

/** Known to all, so that separate processes agree. It is there for its cost, and protects nothing. */
const KEY = Buffer.alloc(32, "natsops bench");
const [IV_SIZE, TAG_SIZE] = [12, 16];

const ORDER_PROTO = `syntax = "proto3";
message Line { string sku = 1; uint32 quantity = 2; double price = 3; }
message Order { uint32 id = 1; string customer = 2; bool paid = 3; repeated Line lines = 4; }`;

interface Format {
  encode: (nth: number) => Buffer;
  decode: (bytes: Buffer) => unknown;
}

/** Each adds the time that it takes to `stages`. `open` throws if the bytes are not of this scenario. */
export interface Codec {
  seal: (nth: number, stages: Stages) => Buffer;
  open: (bytes: Buffer, stages: Stages) => void;
}

/** As JSON it has about `size` bytes. */
function orderOf(size: number): { id: number } {
  const order = { id: 0, customer: "Ada Byron", paid: true, lines: [] as object[] };
  for (let length = JSON.stringify(order).length, line = 0; line === 0 || length < size - 20; line++) {
    const item = { sku: `SKU-${1000 + line}`, quantity: 1 + (line % 9), price: 19.99 };
    order.lines.push(item);
    length += JSON.stringify(item).length + 1;
  }
  return order;
}

async function formatOf(scenario: Scenario, plan: Plan): Promise<Format> {
  const asIs = (bytes: Buffer): Buffer => bytes;
  if (scenario === "random")
    return { encode: () => randomFillSync(Buffer.allocUnsafe(plan.size)), decode: asIs };
  if (scenario === "emptybytes" || scenario.startsWith("file")) {
    const body = scenario === "emptybytes" ? Buffer.alloc(plan.size) : bodyOf(plan);
    return { encode: () => body, decode: asIs };
  }
  const order = orderOf(plan.size);
  const numbered = (nth: number): object => ({ ...order, id: nth >>> 0 });
  if (scenario !== "protobuf")
    return {
      encode: (nth) => Buffer.from(JSON.stringify(numbered(nth))),
      decode: (bytes): unknown => JSON.parse(bytes.toString()),
    };
  const type = (await import("protobufjs")).default.parse(ORDER_PROTO).root.lookupType("Order");
  return {
    encode: (nth) => type.encode(numbered(nth)).finish() as Buffer,
    decode: (bytes) => type.decode(bytes),
  };
}

function encrypt(plain: Buffer): Buffer {
  const iv = randomBytes(IV_SIZE);
  const cipher = createCipheriv("aes-256-gcm", KEY, iv);
  return Buffer.concat([iv, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
}

function decrypt(sealed: Buffer): Buffer {
  const decipher = createDecipheriv("aes-256-gcm", KEY, sealed.subarray(0, IV_SIZE), {
    authTagLength: TAG_SIZE,
  });
  const plain = decipher.setAuthTag(sealed.subarray(-TAG_SIZE)).update(sealed.subarray(IV_SIZE, -TAG_SIZE));
  decipher.final();
  return plain;
}

function timed<I, O>(stages: Stages, stage: keyof Stages, work: (input: I) => O, input: I): O {
  const start = performance.now();
  const output = work(input);
  stages[stage] += performance.now() - start;
  return output;
}

export async function codecOf(scenario: Scenario, plan: Plan): Promise<Codec> {
  const { encode, decode } = await formatOf(scenario, plan);
  const isEncrypted = scenario.endsWith(".encrypted");
  return {
    seal(nth, stages) {
      const plain = timed(stages, "encode", encode, nth);
      return isEncrypted ? timed(stages, "encrypt", encrypt, plain) : plain;
    },
    open(bytes, stages) {
      timed(stages, "decode", decode, isEncrypted ? timed(stages, "decrypt", decrypt, bytes) : bytes);
    },
  };
}
