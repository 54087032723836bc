import fc from "fast-check";
import { expect, it } from "vitest";
import { postQuantumGroup } from "../../src/lib/tls/key-share.js";

const uint16 = (value) => Buffer.from([value >> 8, value & 255]);
const sized = (...parts) => Buffer.concat([uint16(Buffer.concat(parts).length), ...parts]);

function serverHello(sessionId, extensions) {
  const body = sized(
    uint16(0x0303),
    Buffer.alloc(32),
    Buffer.from([sessionId.length, ...sessionId, 0x13, 0x01, 0]),
    sized(...extensions.flatMap(([type, data]) => [uint16(type), sized(data)])),
  );
  return Buffer.concat([Buffer.from([22, 3, 3]), sized(Buffer.from([2, 0]), body)]);
}

const keyShare = (group) => [51, Buffer.concat([uint16(group), sized(Buffer.alloc(40))])];
const others = fc.array(fc.tuple(fc.nat(50), fc.uint8Array()), { maxLength: 3 });
const sessionIds = fc.uint8Array({ maxLength: 32 });

it("finds the group among other extensions, and names it only if it is post-quantum", () => {
  fc.assert(
    fc.property(sessionIds, others, others, (id, before, after) => {
      const groups = [[keyShare(4588)], [keyShare(29)], []].map((share) =>
        postQuantumGroup(serverHello(id, [...before, ...share, ...after])),
      );
      expect(groups).toEqual(["X25519MLKEM768", undefined, undefined]);
    }),
  );
});

it("does not read past a hello that is cut or damaged", () => {
  const hello = serverHello([1, 2], [[43, uint16(0x0304)], keyShare(29)]);
  const place = fc.nat(hello.length - 1);
  fc.assert(
    fc.property(place, fc.nat(255), place, (at, byte, end) => {
      const damaged = Buffer.from(hello).fill(byte, at, at + 1);
      expect([damaged, damaged.subarray(0, end)].map(postQuantumGroup)).toEqual([undefined, undefined]);
    }),
  );
});
