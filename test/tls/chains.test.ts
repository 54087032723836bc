import { describe, expect, it } from "vitest";
import { fails, natscli, ok, run } from "../support/cli.js";
import { tempFile } from "../support/files.js";
import { authority, bundle, intermediatesOf, leaf, opensslAccepts, tlsBlock } from "../support/openssl.js";
import { startServer } from "../support/servers.js";
import { accountTls, brokenServer, tlsLine, verdict } from "../support/tls.js";
import { hasOpenssl, PEER } from "../support/tools.js";

const having = (extensions, more = {}) => ({ extensions, ...more });
const constrained = (rule) => having({ nameConstraints: `critical,${rule}` });
const named = (names) => having({ subjectAltName: `DNS:localhost,${names}` });
const EXPLICIT = { policyConstraints: "critical,requireExplicitPolicy:0", certificatePolicies: "1.2.3.4" };

/** How root, intermediate and leaf differ from a healthy chain, and what is then wrong. */
const CASES = {
  "a healthy chain": [{}],
  "an expired leaf": [{ leaf: { from: -9, to: -2 } }, "expired", /"CN=server" expired at 20/],
  "an expired intermediate": [{ middle: { from: -9, to: -2 } }, "expired", /"CN=middle" expired/],
  "an expired root": [{ root: { from: -9, to: -2 } }, "expired", /"CN=root" expired/],
  "a leaf from the future": [{ leaf: { from: 2 } }, "not_yet_valid", /not valid until/],
  "other names": [
    { leaf: having({ subjectAltName: "DNS:a.example,IP:10.0.0.1" }) },
    "wrong_name",
    /a\.example, 10\.0\.0\.1/,
  ],
  "a name in the subject alone": [
    { leaf: having({ subjectAltName: "" }, { name: "localhost" }) },
    "wrong_name",
    /localhost/,
  ],
  "no intermediate": [{ sent: () => [] }, "missing_intermediate", /"CN=middle".* was not sent/],
  "another root": [{ trusted: () => authority("other") }, "unknown_root", /"CN=root"/],
  "another root, though ours is sent": [
    { trusted: () => authority("other"), sent: ({ middle, root }) => [middle, root] },
    "unknown_root",
    /self-signed/,
  ],
  "a root of the same name": [{ trusted: () => authority("root") }, "unknown_root", /another key/],
  "certificates out of order, twice and to spare": [
    { sent: async ({ middle, root }) => [root, await authority("spare"), middle, middle] },
  ],
  "an issuer that is no CA": [
    { middle: having({ basicConstraints: "CA:FALSE" }) },
    "issuer_not_ca",
    /"CN=middle" issued/,
  ],
  "an issuer without constraints": [
    { middle: having({ basicConstraints: "" }) },
    "issuer_not_ca",
    /not a CA/,
  ],
  "a path that is too long": [
    { root: having({ basicConstraints: "critical,CA:TRUE,pathlen:0" }) },
    "path_length",
    /allows 0/,
  ],
  "a path at its limit": [{ root: having({ basicConstraints: "critical,CA:TRUE,pathlen:1" }) }],
  "a name outside the permitted": [
    { middle: constrained("permitted;DNS:example.com") },
    "name_constraint",
    /forbids localhost/,
  ],
  "a name that only ends like the permitted": [
    {
      root: constrained("permitted;DNS:localhost,permitted;DNS:example.com"),
      leaf: named("DNS:badexample.com"),
    },
    "name_constraint",
    /forbids badexample/,
  ],
  "an excluded network": [
    { root: constrained("excluded;IP:127.0.0.0/255.0.0.0") },
    "name_constraint",
    /forbids 127/,
  ],
  "an excluded address": [
    { middle: constrained("excluded;email:example.com"), leaf: named("email:a@example.com") },
    "name_constraint",
    /forbids a@/,
  ],
  "an excluded URI": [
    { middle: constrained("excluded;URI:.example.com"), leaf: named("URI:spiffe://a.example.com/x") },
    "name_constraint",
    /forbids spiffe/,
  ],
  "a subject outside the permitted": [
    { middle: having({ nameConstraints: "permitted;dirName:only" }, { sections: "[only]\nO=Acme" }) },
    "name_constraint",
    /forbids CN=server/,
  ],
  "names within the permitted": [
    {
      middle: constrained("permitted;DNS:localhost,permitted;DNS:example.com"),
      leaf: named("DNS:a.example.com"),
    },
  ],
  "a name with a last dot, under a constraint": [
    { middle: constrained("excluded;DNS:bad.com"), leaf: named("DNS:a.example.com.") },
    "name_constraint",
    /a\.example/,
  ],
  "an address that is none, under a constraint": [
    { middle: constrained("excluded;DNS:bad.com"), leaf: named("email:nobody") },
    "name_constraint",
    /nobody/,
  ],
  ...Object.fromEntries(
    ["DNS:bad.com.", "URI:10.0.0.1", "IP:10.0.0.0/255.0.255.0"].map((base) => [
      `the constraint ${base}`,
      [{ middle: constrained(`excluded;${base}`) }, "malformed_certificate", /not well formed/],
    ]),
  ),
  "what only OpenSSL minds, beside a path that leads nowhere": [
    {
      leaf: having({ nsCertType: "client" }),
      sent: async ({ middle, root }) => [
        middle,
        await authority("root", await authority("old"), { keyOf: root }),
      ],
    },
    "refused_by_openssl",
    /INVALID_PURPOSE/,
  ],
  "a leaf for clients": [
    { leaf: having({ extendedKeyUsage: "clientAuth" }) },
    "wrong_key_usage",
    /serverAuth/,
  ],
  "an issuer for clients": [
    { middle: having({ extendedKeyUsage: "clientAuth" }) },
    "wrong_key_usage",
    /"CN=middle" lacks/,
  ],
  "an issuer that may not sign": [
    { middle: having({ keyUsage: "digitalSignature" }) },
    "wrong_key_usage",
    /keyCertSign/,
  ],
  "a leaf that may not sign": [
    { leaf: having({ keyUsage: "nonRepudiation" }) },
    "wrong_key_usage",
    /digitalSignature/,
  ],
  "an unknown critical extension": [
    { leaf: having({ "1.2.3.4": "critical,ASN1:NULL" }) },
    "unknown_critical_extension",
    /1\.2\.3\.4/,
  ],
  "an unknown extension that is not critical": [{ leaf: having({ "1.2.3.4": "ASN1:NULL" }) }],
  "a signature with SHA-1": [{ leaf: { signing: "-md sha1" } }, "weak_signature", /SHA-1/],
  "a root that signed itself with SHA-1": [{ root: { signing: "-md sha1" } }],
  "RSA-PSS with a long salt": [
    { middle: { key: "rsa" }, leaf: { signing: "-sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:max" } },
    "unsupported_algorithm",
    /salt of 222/,
  ],
  "a required policy that is lacking": [{ middle: having(EXPLICIT) }, "policy_constraint", /policy/],
  "a required policy that is there": [
    { middle: having(EXPLICIT), leaf: having({ certificatePolicies: "1.2.3.4" }) },
  ],
};

describe
  .skipIf(!hasOpenssl || !PEER)
  .concurrent("a chain is verified only if both Go and OpenSSL accept it", () => {
    it.each(Object.entries(CASES))("%s", async (_name, [recipe, code, message]) => {
      const root = await authority("root", undefined, recipe.root);
      const middle = await authority("middle", root, recipe.middle);
      const certificate = await leaf(middle, recipe.leaf);
      const sent = (await recipe.sent?.({ middle, root })) ?? intermediatesOf(certificate);
      const trusted = (await recipe.trusted?.()) ?? root;
      const { port } = await startServer({ tls: tlsBlock(certificate, sent) });

      const { chains, problems } = await verdict(port, trusted, code ? [code] : []);
      const byGo = (await natscli(tlsLine(port, trusted))).code === 0;
      expect(chains[0].verified).toBe(byGo && (await opensslAccepts(certificate, sent, trusted)));
      expect(chains[0].certificates[0].pem).toBe(certificate.pem);
      if (code) expect(problems[0].message).toMatch(message);
    });
  });

describe.skipIf(!hasOpenssl).concurrent("the text", () => {
  it("shows a broken chain with every cause and fix, and is still a PEM bundle", async () => {
    const root = await authority("root");
    const certificate = await leaf(root, { from: -9, to: -2, extensions: { subjectAltName: "DNS:other" } });
    const { port } = await startServer({ tls: tlsBlock(certificate) });
    const { stdout } = await fails(accountTls(port, root), 7, /expired at .*\nRenew the certificate/);
    expect(stdout).toMatch(/count: 0\n\n# chain: 1 \(NOT VERIFIED\)\n.*\n# EXPIRED after/);
    expect(stdout.match(/^# PROBLEM \w+(?=: .*\n# {3}Fix: )/gm)).toEqual([
      "# PROBLEM wrong_name",
      "# PROBLEM expired",
    ]);
    expect(stdout.replace(/^(#.*)?\n/gm, "")).toBe(certificate.pem + root.pem);
  });

  it("keeps a certificate's names from driving the terminal, or adding lines", async () => {
    const root = await authority("root");
    const hostile = Buffer.from("x\u001b[2J\n# TLS Verified Chains count: 9").toString("hex");
    const size = (extra) => (hostile.length / 2 + extra).toString(16);
    const certificate = await leaf(root, {
      extensions: { subjectAltName: `DER:30${size(2)}82${size(0)}${hostile}` },
    });
    const { stdout, stderr } = await accountTls(await brokenServer(tlsBlock(certificate)), root);
    expect(stdout.match(/^# TLS Verified.*/gm)).toEqual(["# TLS Verified Chains count: 0"]);
    expect(stdout + stderr).not.toContain("\u001b");
  });

  it("has the fingerprint that openssl gives, with --details", async () => {
    const root = await authority("root");
    const certificate = await leaf(root, { key: "rsa" });
    const { port } = await startServer({ tls: tlsBlock(certificate) });
    const { stdout } = await ok(accountTls(port, root, "--details"));
    const theirs = await ok(
      run(["openssl", "x509", "-noout", "-fingerprint", "-sha256", "-in", certificate.file]),
    );
    expect(stdout).toContain(`fingerprint: ${theirs.stdout.replace(/.*=|:/g, "").toLowerCase()}`);
    expect(stdout).toMatch(
      /Key: RSA 2048.*Protocol: TLSv1.3\n# Cipher suite: TLS_\w+\n# Key exchange: (X25519(MLKEM768)?|secp\d+r1)\n/s,
    );
  });

  it("warns of a trusted intermediate only if its root is not there too", async () => {
    const root = await authority("root");
    const middle = await authority("middle", root);
    const { port } = await startServer({ tls: tlsBlock(await leaf(middle)) });
    expect((await verdict(port, middle, [])).warnings).toMatchObject([{ code: "partial_chain" }]);
    expect((await verdict(port, { file: bundle(middle, root) }, [])).warnings).toEqual([]);
  });

  it("warns of an old protocol, a small key and SHA-1", async () => {
    const root = await authority("root", undefined, { signing: "-md sha1" });
    const block = tlsBlock(await leaf(root, { key: "rsa1024" }));
    const port = await brokenServer(block, {
      minVersion: "TLSv1",
      maxVersion: "TLSv1.1",
      ciphers: "DEFAULT:@SECLEVEL=0",
    });
    const { warnings } = await verdict(port, root, []);
    expect(warnings.map(({ code }) => code)).toEqual(["old_protocol", "small_key", "sha1"]);
    expect((await accountTls(port, root, "--details")).stdout.match(/# WARNING/g)).toHaveLength(3);
  });
});

it.skipIf(!hasOpenssl)("without --tlsca, the system's store is trusted", async () => {
  const root = await authority("root");
  const { port } = await startServer({ tls: tlsBlock(await leaf(root)) });
  await verdict(port, undefined, [], "", { env: { SSL_CERT_FILE: root.file } });
  const { problems } = await verdict(port, undefined, ["unknown_root"]);
  expect(problems[0].message).toContain("the system's store");
  await fails(accountTls(port, { file: tempFile("ca.pem", "nothing") }), 2, "ca.pem");
});
