import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { InvalidResponse, readResponse } from "../../src/lib/tls/ocsp/response.js";
import { Certificate } from "../../src/lib/tls/x509/certificate.js";
import { daysLater, fails, ok } from "../support/cli.js";
import { socksProxy } from "../support/listeners.js";
import { authority, leaf, ocspResponse, tlsBlock } from "../support/openssl.js";
import { freePort, startServer } from "../support/servers.js";
import { accountTls, brokenServer, responder, verdict, withResponder } from "../support/tls.js";
import { hasOpenssl } from "../support/tools.js";

describe.skipIf(!hasOpenssl)("OCSP", () => {
  let root, issuer, certificate;
  beforeAll(async () => {
    root = await authority("root");
    issuer = await authority("issuer", root);
    certificate = await leaf(issuer);
  });
  const respond = (options?) => ocspResponse(certificate, options);
  const SIGNING = { extensions: { extendedKeyUsage: "OCSPSigning" } };
  const signedBy = async (signer, flags = "") =>
    respond({ signer: await signer, flags: `-ndays 1 ${flags}` });

  it.concurrent.each([
    ["from the issuer", () => respond()],
    ["without a next update", () => respond({ flags: "" })],
    ["that names the issuer by SHA-256", () => respond({ asking: "-sha256" })],
    ["from a delegate", () => signedBy(leaf(issuer, SIGNING))],
    [
      "from a delegate named by its key",
      () => signedBy(leaf(issuer, { ...SIGNING, key: "ed25519" }), "-resp_key_id"),
    ],
    [
      "signed with RSA-PSS",
      () => signedBy(leaf(issuer, { ...SIGNING, key: "rsa" }), "-rsigopt rsa_padding_mode:pss"),
    ],
    [
      "that says revoked",
      () => respond({ status: "revoked" }),
      "revoked",
      /at 2026-01-02T03:04:05Z \(keyCompromise\)/,
    ],

    ["that says unknown", () => respond({ status: "unknown" }), "unknown", /is unknown/],

    ["with a bad signature", () => respond({ flags: "-badsig" }), "invalid", /its signature/],
    [
      "about the same serial from a namesake of the issuer",
      async () =>
        ocspResponse(
          await leaf(await authority("issuer", root), { serial: BigInt(`0x${certificate.serial}`) }),
        ),
      "invalid",
      /another issuer/,
    ],
    ["that the server signed itself", () => signedBy(certificate), "invalid", /lacks the OCSP-signing usage/],
    ["from the root", () => signedBy(root), "invalid", /did not issue/],
    ["from the root's delegate", () => signedBy(leaf(root, SIGNING)), "invalid", /did not issue/],
    [
      "from an expired delegate",
      () => signedBy(leaf(issuer, { ...SIGNING, from: -9, to: -2 })),
      "invalid",
      /expired/,
    ],
    ["that is a refusal", () => Buffer.from("30030a0103", "hex"), "invalid", /tryLater/],
  ])("a staple %s", async (_name, make, status = "good", message = undefined) => {
    // The issuer is not where a client that goes by position would look for it.
    const port = await brokenServer(tlsBlock(certificate, [root, issuer]), { staple: await make() });
    const { ocsp, problems } = await verdict(port, root, message ? [`ocsp_${status}`] : []);
    expect([ocsp.status, ocsp.staple.status, ocsp.live]).toEqual([status, status, null]);
    if (message) expect(problems[0].message).toMatch(message);
  });

  it.concurrent.each([
    ["past its next update", {}, 2, "stale", "was due at"],
    ["old, with no next update", { flags: "" }, 2, "stale", "names no next update"],
    ["from the future", {}, -0.5, "stale", "in the future"],
    ["old, and says revoked", { status: "revoked" }, 2, "revoked", "was revoked"],
  ])("a staple that is %s", async (_name, options, days, status, message) => {
    const port = await brokenServer(tlsBlock(certificate), { staple: await respond(options) });
    const { problems } = await verdict(port, root, [`ocsp_${status}`], "", daysLater(days));
    expect(problems[0].message).toContain(message);
  });

  it("a revoked staple is seen in TLS 1.2 too, and is shown", async () => {
    const port = await brokenServer(tlsBlock(certificate), {
      staple: await respond({ status: "revoked" }),
      maxVersion: "TLSv1.2",
    });
    const { stdout } = await fails(accountTls(port, root, "--ocsp"), 7, "was revoked");
    expect(stdout).toContain("# OCSP: REVOKED status=1 RevokedAt=(2026-01-02 03:04:05 +0000 UTC)");
  });

  it("a staple adds no problem to a chain that lacks the issuer", async () => {
    const port = await brokenServer(tlsBlock(certificate, []), { staple: await respond() });
    expect((await verdict(port, root, ["missing_intermediate"])).ocsp.status).toBe("unchecked");
  });

  it("a must-staple certificate needs a staple", async () => {
    const { certificate: strict } = await withResponder((named) =>
      leaf(root, { extensions: { ...named, tlsfeature: "status_request" } }),
    );
    const tls = { ...tlsBlock(strict), ca_file: root.file };
    const [on, off] = await Promise.all(
      ["always", "never"].map((mode) => startServer({ tls, ocsp: { mode } })),
    );
    expect((await verdict(on.port, root, [])).ocsp).toMatchObject({ status: "good", must_staple: true });
    await verdict(off.port, root, ["ocsp_missing"]);
  });

  it("no change to a response turns revoked into good, or throws anything else", async () => {
    const response = await respond({ status: "revoked", flags: "-ndays 1 -resp_no_certs" });
    const question = { certificate: new Certificate(certificate.pem), issuer: new Certificate(issuer.pem) };
    const place = fc.nat(response.length - 1);
    fc.assert(
      fc.property(place, fc.nat(255), fc.option(place, { freq: 2 }), (at, byte, end) => {
        const changed = Buffer.from(response)
          .fill(byte, at, at + 1)
          .subarray(0, end ?? undefined);
        try {
          return readResponse(changed, question, new Date()).status === "revoked";
        } catch (error) {
          return error instanceof InvalidResponse;
        }
      }),
    );
  });

  describe("live", () => {
    const serving = async (options?) => {
      const service = await withResponder((extensions) => leaf(issuer, { extensions }), options);
      return { ...service, port: (await startServer({ tls: tlsBlock(service.certificate) })).port };
    };

    it("asks the certificate's responder, and only when told to", async () => {
      const { port, asked, url } = await serving({ status: "revoked" });
      await verdict(port, root, [], "--ocsp --all --details");
      expect(asked).toEqual([]);
      expect((await verdict(port, root, ["ocsp_revoked"], "--ocsp-live")).ocsp.live.responder).toBe(url);
      expect(asked).toEqual(["/ocsp"]);
    });

    it("goes through the proxy, as the probe does", async () => {
      const [{ port }, proxy] = await Promise.all([serving(), socksProxy()]);
      const { stdout } = await ok(accountTls(port, root, `--ocsp-live --socks-proxy ${proxy.address}`));
      expect(stdout).toMatch(/# OCSP live from http.*: GOOD/);
      expect(proxy.asked).toEqual(["localhost", "127.0.0.1"]);
    });

    it("refuses the answer to an earlier request", async () => {
      let first;
      const { url } = await responder((request) => (first ??= respond({ request })));
      const { port } = await startServer({ tls: tlsBlock(certificate) });
      await verdict(port, root, [], `--ocsp-url ${url}`);
      expect(
        (await verdict(port, root, ["ocsp_invalid"], `--ocsp-url ${url}`)).problems[0].message,
      ).toContain("nonce");
    });

    // Not among the staples: from 3.6 on, OpenSSL will not send these for the server that we play.
    it.concurrent.each([
      ["about another certificate", async () => ocspResponse(await leaf(issuer)), "another certificate"],
      ["that is no response", () => Buffer.from("<html>"), "cannot be read"],
    ])("refuses an answer %s", async (_name, answer, message) => {
      const [{ url }, { port }] = await Promise.all([
        responder(answer),
        startServer({ tls: tlsBlock(certificate) }),
      ]);
      const { problems } = await verdict(port, root, ["ocsp_invalid"], `--ocsp-url ${url}`);
      expect(problems[0].message).toContain(message);
    });

    it.concurrent.each([
      ["is silent", () => undefined, "no answer within 3s"],
      ["says to try later", () => Buffer.from("30030a0103", "hex"), "tryLater"],
      ["sends too much", () => Buffer.alloc(2 ** 21), "over 1.0 MiB"],
      ["redirects", (_request, reply) => (reply.writeHead(302, { location: "/other" }), ""), "HTTP 302"],
    ])("fails if the responder %s", async (_name, answer, message) => {
      const [{ url, asked }, { port }] = await Promise.all([
        responder(answer),
        startServer({ tls: tlsBlock(certificate) }),
      ]);
      const { problems } = await verdict(port, root, ["ocsp_unreachable"], `--ocsp-url ${url} --timeout 3s`);
      expect([problems[0].message, asked.length]).toEqual([expect.stringContaining(message), 1]);
    });

    it("fails if there is no responder to ask", async () => {
      const { port } = await startServer({ tls: tlsBlock(certificate) });
      await fails(accountTls(port, root, "--ocsp-live"), 7, "names no OCSP responder");
      await fails(
        accountTls(port, root, `--ocsp-url http://127.0.0.1:${await freePort()}`),
        7,
        "connection refused",
      );
      for (const url of ["ldap://127.0.0.1", "localhost", ""])
        await fails(accountTls(port, root, `--ocsp-url=${url}`), 2, "not a valid URL");
    });
  });
});
