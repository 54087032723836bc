// Certificates and OCSP responses made by openssl, so that our own PKI code is not its own judge.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ok, run, words } from "./cli.js";
import { tempDirectory, tempFile, writeFile } from "./files.js";

export const DAY = 86_400_000;

const KEYS = {
  ecdsa: "EC -pkeyopt ec_paramgen_curve:P-256",
  p384: "EC -pkeyopt ec_paramgen_curve:P-384",
  rsa: "RSA -pkeyopt rsa_keygen_bits:2048",
  rsa1024: "RSA -pkeyopt rsa_keygen_bits:1024",
  ed25519: "ED25519",
};
const AUTHORITY = { basicConstraints: "critical,CA:TRUE", keyUsage: "critical,keyCertSign,digitalSignature" };
const SERVER = { basicConstraints: "CA:FALSE", subjectAltName: "DNS:localhost,IP:127.0.0.1" };

let lastSerial = 0x1000n;

function openssl(cwd, line, ...more) {
  return ok(run(["openssl", ...words(line), ...more], { cwd }));
}

/** `days` from now, as 20261221093000Z. */
function stamp(days) {
  return new Date(Date.now() + days * DAY).toISOString().replace(/[-:T]|\.\d+/g, "");
}

async function certify(name, issuer, defaults, options) {
  const { key = "ecdsa", keyOf, from = -1, to = 365, extensions, sections = "", signing = "" } = options;
  const serial = (options.serial ?? ++lastSerial).toString(16).toUpperCase();
  const directory = tempDirectory();
  const keyFile = keyOf?.keyFile ?? join(directory, "key.pem");
  const lines = Object.entries({ ...defaults, ...extensions }).flatMap(([extension, value]) =>
    value ? `${extension}=${value}` : [],
  );
  const config = ["[ca]", "default_ca=it", "[it]", "database=index", "serial=serial", "new_certs_dir=."];
  config.push(
    "default_md=default",
    "policy=any",
    "x509_extensions=ours",
    "[any]",
    "[ours]",
    ...lines,
    sections,
  );
  writeFile(join(directory, "config"), config.join("\n"));
  writeFile(join(directory, "index"), "");
  writeFile(join(directory, "serial"), serial);

  if (!keyOf) await openssl(directory, `genpkey -out key.pem -algorithm ${KEYS[key]}`);
  const subject = name.startsWith("/") ? name : `/CN=${name}`;
  await openssl(directory, `req -new -utf8 -multivalue-rdn -key ${keyFile} -out request -subj`, subject);
  const signer = issuer ? `-cert ${issuer.file} -keyfile ${issuer.keyFile}` : `-selfsign -keyfile ${keyFile}`;
  const validity = `-startdate ${stamp(from)} -enddate ${stamp(to)}`;
  await openssl(
    directory,
    `ca -batch -config config -preserveDN -notext -in request -out cert.pem ${signer} ${validity} ${signing}`,
  );
  const file = join(directory, "cert.pem");
  return { file, keyFile, serial, issuer, pem: readFileSync(file, "utf8") };
}

/** A root, or with `issuer` an intermediate. `from` and `to` are days from now. */
export function authority(name, issuer?, options = {}) {
  return certify(name, issuer, AUTHORITY, options);
}

/** A certificate for localhost and 127.0.0.1. An extension that is set to "" is left out. */
export function leaf(issuer, options: Record<string, unknown> = {}) {
  return certify(options.name ?? "server", issuer, SERVER, options);
}

export function bundle(...certificates) {
  return tempFile("bundle.pem", certificates.map(({ pem }) => pem).join(""));
}

/** A certificate's issuers, without the root. */
export function intermediatesOf({ issuer }) {
  return issuer?.issuer ? [issuer, ...intermediatesOf(issuer)] : [];
}

/** The `tls` block of a server that sends `certificate`, followed by `sent`. */
export function tlsBlock(certificate, sent = intermediatesOf(certificate)) {
  return { cert_file: bundle(certificate, ...sent), key_file: certificate.keyFile, timeout: 30 };
}

export async function opensslAccepts(certificate, sent, root) {
  const untrusted = sent.length > 0 ? `-untrusted ${bundle(...sent)}` : "";
  const checks =
    "-purpose sslserver -verify_hostname localhost -auth_level 1 -policy_check -policy 2.5.29.32.0";
  const line = `openssl verify -no-CApath -no-CAstore -CAfile ${root.file} ${checks} ${untrusted} ${certificate.file}`;
  return (await run(words(line))).code === 0;
}

/** What the issuer's responder says of `certificate`, in DER; in answer to `request`, if that is given. */
export async function ocspResponse(certificate, options: Record<string, unknown> = {}) {
  const { issuer } = certificate;
  const { status = "good", signer = issuer, flags = "-ndays 1", request, asking = "" } = options;
  const directory = tempDirectory();
  const state = status === "revoked" ? "R\t491231000000Z\t260102030405Z,keyCompromise" : "V\t491231000000Z\t";
  writeFile(
    join(directory, "index"),
    status === "unknown" ? "" : `${state}\t${certificate.serial}\tunknown\t/CN=x\n`,
  );
  if (request) writeFile(join(directory, "request"), request);
  else
    await openssl(
      directory,
      `ocsp -no_nonce ${asking} -issuer ${issuer.file} -cert ${certificate.file} -reqout request`,
    );
  const signing = `-rsigner ${signer.file} -rkey ${signer.keyFile}`;
  await openssl(
    directory,
    `ocsp -index index -CA ${issuer.file} ${signing} -reqin request -respout response ${flags}`,
  );
  return readFileSync(join(directory, "response"));
}
