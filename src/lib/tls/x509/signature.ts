import { constants, createHash, type KeyObject, verify } from "node:crypto";
import * as pki from "pkijs";
import { HASHES, OID } from "./oids.js";

export interface SignatureAlgorithm {
  /** Go's name for it; the OID if Go has none. */
  name: string;
  isKnownToGo: boolean;
  /** Null where the algorithm hashes by itself; undefined if we do not know it. */
  hash: string | null | undefined;
  /** Only RSA-PSS has one. */
  saltLength?: number;
}

const ALGORITHMS: Record<string, [name: string, hash: string | null]> = {
  "1.2.840.113549.1.1.4": ["MD5-RSA", "md5"],
  "1.2.840.113549.1.1.5": ["SHA1-RSA", "sha1"],
  "1.3.14.3.2.29": ["SHA1-RSA", "sha1"],
  "1.2.840.113549.1.1.11": ["SHA256-RSA", "sha256"],
  "1.2.840.113549.1.1.12": ["SHA384-RSA", "sha384"],
  "1.2.840.113549.1.1.13": ["SHA512-RSA", "sha512"],
  "1.2.840.10040.4.3": ["DSA-SHA1", "sha1"],
  "2.16.840.1.101.3.4.3.2": ["DSA-SHA256", "sha256"],
  "1.2.840.10045.4.1": ["ECDSA-SHA1", "sha1"],
  "1.2.840.10045.4.3.2": ["ECDSA-SHA256", "sha256"],
  "1.2.840.10045.4.3.3": ["ECDSA-SHA384", "sha384"],
  "1.2.840.10045.4.3.4": ["ECDSA-SHA512", "sha512"],
  "1.3.101.112": ["Ed25519", null],
};

export function signatureAlgorithmOf({
  algorithmId,
  algorithmParams,
}: pki.AlgorithmIdentifier): SignatureAlgorithm {
  if (algorithmId !== OID.rsaPss) {
    const [name, hash] = ALGORITHMS[algorithmId] ?? [];
    return { name: name ?? algorithmId, isKnownToGo: name !== undefined, hash };
  }
  const { hashAlgorithm, maskGenAlgorithm, saltLength } = new pki.RSASSAPSSParams({
    schema: algorithmParams as unknown,
  });
  const maskHash = new pki.AlgorithmIdentifier({ schema: maskGenAlgorithm.algorithmParams as unknown });
  const hash = HASHES[hashAlgorithm.algorithmId];
  // Go takes only a salt as long as the hash, where OpenSSL's default is the longest that fits.
  const isKnownToGo =
    hash !== undefined &&
    hash !== "sha1" &&
    maskHash.algorithmId === hashAlgorithm.algorithmId &&
    saltLength === createHash(hash).digest().length;
  return { name: isKnownToGo ? `${hash.toUpperCase()}-RSAPSS` : algorithmId, isKnownToGo, hash, saltLength };
}

export function isSignedWith(
  key: KeyObject | undefined,
  { hash, saltLength }: SignatureAlgorithm,
  data: Uint8Array,
  signature: Uint8Array,
): boolean {
  if (!key || hash === undefined || hash === "md5") return false;
  const padding = saltLength === undefined ? undefined : constants.RSA_PKCS1_PSS_PADDING;
  try {
    return verify(hash, data, { key, padding, saltLength }, signature);
  } catch {
    return false; // The key is of another kind.
  }
}
