import { describe, expect, it } from "vitest";
import { natscli } from "../support/cli.js";
import { authority, bundle, leaf, tlsBlock } from "../support/openssl.js";
import { startServer } from "../support/servers.js";
import { accountTls, tlsLine, withResponder } from "../support/tls.js";
import { hasOpenssl, PEER } from "../support/tools.js";

async function sameText({ port }, root, flags = "", code = 0) {
  const [ours, theirs] = await Promise.all([
    accountTls(port, root, flags),
    natscli(tlsLine(port, root, flags)),
  ]);
  expect(theirs.stdout, theirs.stderr).toContain("# chain: 1");
  expect(ours.stdout).toBe(theirs.stdout);
  expect(ours.code, ours.stderr).toBe(code);
  return ours.stdout;
}

describe.skipIf(!hasOpenssl || !PEER).concurrent("stdout is natscli's, byte for byte", () => {
  const PSS = "-md sha384 -sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:digest";

  it.each([
    ["SHA256-RSA", { key: "rsa" }],
    ["SHA384-RSAPSS", { key: "rsa", signing: PSS }],
    ["ECDSA-SHA256", { key: "ecdsa" }],
    ["ECDSA-SHA512", { key: "p384", signing: "-md sha512" }],
    ["Ed25519", { key: "ed25519" }],
  ])("for a chain signed with %s", async (algorithm, options) => {
    const root = await authority("root", undefined, options);
    const certificate = await leaf(await authority("intermediate", root, options), options);
    const server = await startServer({ tls: tlsBlock(certificate) });
    expect(await sameText(server, root)).toContain(`Signed-with: ${algorithm}\n-----BEGIN`);
    expect(await sameText(server, root, "--no-pem --ocsp")).toMatch(/^# No OCSP Response/);
  });

  it("for a cross-signed intermediate", async () => {
    const [old, young] = await Promise.all([authority("old root"), authority("new root")]);
    const first = await authority("intermediate", old);
    const second = await authority("intermediate", young, { keyOf: first });
    const server = await startServer({ tls: tlsBlock(await leaf(first), [first, second]) });
    expect(await sameText(server, { file: bundle(young, old) })).toContain("count: 2");
    expect(await sameText(server, young)).toContain("count: 1");
    // OpenSSL follows the first intermediate to the old root, and does not turn back.
    expect((await accountTls(server.port, young)).stderr).toContain("clients built on OpenSSL");
  });

  it("for a cross-signed root, and past one that has expired", async () => {
    const [old, lapsed, young] = await Promise.all([
      authority("old"),
      authority("lapsed", undefined, { from: -9, to: -2 }),
      authority("new"),
    ]);
    const crosses = await Promise.all([old, lapsed].map((root) => authority("new", root, { keyOf: young })));
    const intermediate = await authority("intermediate", young);
    const server = await startServer({ tls: tlsBlock(await leaf(intermediate), [...crosses, intermediate]) });
    expect(await sameText(server, { file: bundle(lapsed, old, young) })).toContain("count: 2");
  });

  it.each([
    "/C=DE/ST=Bayern/L=München/street=Weg 1/postalCode=80331/O=Acme, Inc./OU=b/OU=a/CN=one/CN=two/serialNumber=7",
    '/O=a\\+b/OU= lead "quoted" <x>;\\\\ /CN=#hash+UID=joe',
    "/DC=com/DC=example/emailAddress=ops@example.com/title=Größe/CN=日本 \u001b[31m\u00a0😀",
  ])("for the subject %j and every kind of alternative name", async (name) => {
    const root = await authority("root");
    const subjectAltName =
      "DNS:localhost,DNS:*.Example.com,IP:10.0.0.1,IP:2001:db8::1,IP:::ffff:1.2.3.4,URI:SPIFFE://example.com/a,email:a@example.com";
    const certificate = await leaf(root, {
      name,
      serial: 2n ** 159n - 1n,
      to: 12_000,
      extensions: { subjectAltName },
    });
    expect(await sameText(await startServer({ tls: tlsBlock(certificate) }), root)).toContain("SAN: Email");
  });

  it("for a self-signed certificate, and for an intermediate in the CA file", async () => {
    const own = await leaf(undefined);
    await sameText(await startServer({ tls: tlsBlock(own) }), own);
    const intermediate = await authority("intermediate", await authority("root"));
    await sameText(await startServer({ tls: tlsBlock(await leaf(intermediate)) }), intermediate);
  });

  it("with --expire-warn", async () => {
    const root = await authority("root");
    const server = await startServer({ tls: tlsBlock(await leaf(root, { to: 3 })) });
    expect(await sameText(server, root, "", 7)).toContain("# EXPIRING SOON: within 168h0m0s of");
    expect((await sameText(server, root, "--expire-warn 2y1.5s", 7)).match(/SOON/g)).toHaveLength(2);
    await sameText(server, root, "--expire-warn 2d");
    await sameText(server, root, "--expire-warn 0");
  });

  it("with a staple", async () => {
    const root = await authority("root");
    const { certificate } = await withResponder((extensions) => leaf(root, { extensions }));
    const server = await startServer({
      tls: { ...tlsBlock(certificate), ca_file: root.file },
      ocsp: { mode: "always" },
    });
    expect(await sameText(server, root, "--ocsp")).toContain("# OCSP: GOOD");
    expect(await sameText(server, root)).not.toContain("OCSP");
  });
});
