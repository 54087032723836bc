import type { KeyDescription } from "../report.js";
import type { Certificate } from "./certificate.js";

const CURVES: Record<string, number> = { secp224r1: 224, prime256v1: 256, secp384r1: 384, secp521r1: 521 };
const [MIN_RSA_BITS, MAX_RSA_BITS] = [1024, 8192];

export function describeKey({ publicKey }: Certificate): KeyDescription {
  const type = publicKey?.asymmetricKeyType ?? "unknown";
  const { modulusLength = null, namedCurve = "" } = publicKey?.asymmetricKeyDetails ?? {};
  if (type === "ed25519") return { type: "Ed25519", bits: 256, curve: null };
  if (type !== "ec") return { type: type.toUpperCase(), bits: modulusLength, curve: null };
  const bits = CURVES[namedCurve] ?? null;
  return { type: "ECDSA", bits, curve: bits ? `P-${bits}` : namedCurve };
}

export function formatKey({ type, bits, curve }: KeyDescription): string {
  return [type, curve ?? (bits && `${bits} bits`)].filter(Boolean).join(" ");
}

export function isKeyKnownToGo({ type, bits }: KeyDescription): boolean {
  if (type === "RSA") return bits !== null && bits >= MIN_RSA_BITS && bits <= MAX_RSA_BITS;
  return type === "Ed25519" || (type === "ECDSA" && bits !== null);
}
