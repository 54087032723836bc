const [HANDSHAKE_RECORD, SERVER_HELLO, KEY_SHARE] = [22, 2, 51];
/** After the headers of the record and the message, the version and the random bytes (RFC 8446, 4.1.3). */
const SESSION_ID_AT = 5 + 4 + 2 + 32;
/** The cipher suite, the compression method and the length of the extensions. */
const BEFORE_EXTENSIONS = 2 + 1 + 2;

/** From IANA's TLS Supported Groups. */
const POST_QUANTUM_GROUPS: Record<number, string> = {
  0x0200: "MLKEM512",
  0x0201: "MLKEM768",
  0x0202: "MLKEM1024",
  0x11eb: "SecP256r1MLKEM768",
  0x11ec: "X25519MLKEM768",
  0x11ed: "SecP384r1MLKEM1024",
};

/** The post-quantum group that a server chose, from the first bytes it sent. Node names only the others. */
export function postQuantumGroup(received: Buffer): string | undefined {
  if (received.length <= SESSION_ID_AT || received[0] !== HANDSHAKE_RECORD || received[5] !== SERVER_HELLO)
    return undefined;
  const end = Math.min(received.length, 5 + received.readUInt16BE(3));
  let at = SESSION_ID_AT + 1 + received.readUInt8(SESSION_ID_AT) + BEFORE_EXTENSIONS;
  for (; at + 6 <= end; at += 4 + received.readUInt16BE(at + 2))
    if (received.readUInt16BE(at) === KEY_SHARE) return POST_QUANTUM_GROUPS[received.readUInt16BE(at + 4)];
  return undefined;
}
