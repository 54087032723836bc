import { createPrivateKey, X509Certificate } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { isIP } from "node:net";
import { delimiter, join } from "node:path";
import type tls from "node:tls";
import { usageError } from "../../values/errors.js";
import type { ConnectOptions } from "../options.js";
import { filePathOf, readLocation } from "../references.js";

/** Where distributions keep their bundle of trusted roots. */
const SYSTEM_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem",
  "/etc/ssl/cert.pem",
];

export interface TlsMaterial {
  ca?: string[];
  cert?: string;
  key?: string;
}

/** The PEM blocks of one type, rebuilt so that indentation and stray spaces do no harm. */
function pemBlocks(text: string, type: RegExp): string[] {
  return [...text.matchAll(/-----BEGIN ([A-Z0-9 ]+)-----([\sA-Za-z0-9+/=]*)-----END \1-----/g)]
    .filter(([, label = ""]) => type.test(label))
    .map(
      ([, label = "", body = ""]) =>
        `-----BEGIN ${label}-----\n${body.trim().replace(/\s+/g, "\n")}\n-----END ${label}-----\n`,
    );
}

function certificatesIn(text: string): string[] {
  return pemBlocks(text, /^CERTIFICATE$/);
}

function describe(what: string, location: string): string {
  return `${what} ${filePathOf(location) ?? ""}`.trim();
}

async function readCertificates(location: string, what: string): Promise<string[]> {
  const certificates = certificatesIn(await readLocation(location, what));
  if (certificates.length === 0) throw usageError(`${describe(what, location)} holds no PEM certificate`);
  for (const [index, certificate] of certificates.entries()) {
    try {
      new X509Certificate(certificate);
    } catch {
      throw usageError(`${describe(what, location)}: certificate ${index + 1} is damaged`);
    }
  }
  return certificates;
}

/** Reads and checks the TLS files, so that a bad one is reported before anything is dialled. */
export async function loadTlsMaterial({ tlsCa, tlsCert, tlsKey }: ConnectOptions): Promise<TlsMaterial> {
  const ca = tlsCa ? await readCertificates(tlsCa, "CA file") : undefined;
  if (!tlsCert || !tlsKey) return { ca };

  const cert = (await readCertificates(tlsCert, "client certificate")).join("");
  const [key = ""] = pemBlocks(await readLocation(tlsKey, "client key"), /PRIVATE KEY$/);
  let matches: boolean;
  try {
    matches = new X509Certificate(cert).checkPrivateKey(createPrivateKey({ key, passphrase: "" }));
  } catch {
    throw usageError(`${describe("client key", tlsKey)} holds no unencrypted PEM private key`);
  }
  if (!matches)
    throw usageError(`${describe("client key", tlsKey)} is not the key of the client certificate`);
  return { ca, cert, key };
}

/** The roots that Go programs trust on this machine. Node alone would trust only those it was built with. */
export async function systemRoots(): Promise<string[]> {
  const { SSL_CERT_FILE, SSL_CERT_DIR, NODE_EXTRA_CA_CERTS } = process.env;
  const read = async (path: string): Promise<string[]> =>
    certificatesIn(await readFile(path, "latin1").catch(() => ""));

  const roots: string[] = [];
  for (const bundle of SSL_CERT_FILE ? [SSL_CERT_FILE] : SYSTEM_BUNDLES) {
    if (roots.length === 0) roots.push(...(await read(bundle)));
  }
  for (const directory of SSL_CERT_DIR?.split(delimiter) ?? []) {
    for (const file of await readdir(directory).catch(() => []))
      roots.push(...(await read(join(directory, file))));
  }
  if (roots.length === 0 && !SSL_CERT_FILE && !SSL_CERT_DIR)
    roots.push(...(await import("node:tls")).rootCertificates);
  if (NODE_EXTRA_CA_CERTS) roots.push(...(await read(NODE_EXTRA_CA_CERTS)));
  return roots;
}

export async function createTlsContext(
  material: TlsMaterial,
  more: tls.SecureContextOptions = {},
): Promise<tls.SecureContext> {
  // As in Go, any certificate in the CA file ends a chain, whether or not it is self-signed.
  const options = {
    ...material,
    ca: material.ca ?? (await systemRoots()),
    allowPartialTrustChain: true,
    ...more,
  };
  return (await import("node:tls")).createSecureContext(options);
}

/** TLS has no place for an IP address as the name that a client asks for. */
export function serverNameFor(name: string): string | undefined {
  return isIP(name) ? undefined : name.replace(/\.$/, "");
}

/** Goes by the alternative names alone, as Go does; Node would fall back to the common name. */
export function checkName(name: string, certificate: X509Certificate): Error | undefined {
  const matched = isIP(name)
    ? certificate.checkIP(name)
    : certificate.checkHost(name.replace(/\.$/, ""), { subject: "never", partialWildcards: false });
  if (matched) return undefined;
  const names = certificate.subjectAltName?.replace(/DNS:|IP Address:/g, "");
  return new Error(`the server's certificate is not for ${name}: it names ${names ?? "no host"}`);
}
