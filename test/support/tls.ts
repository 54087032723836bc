import { once } from "node:events";
import { readFileSync } from "node:fs";
import http from "node:http";
import net from "node:net";
import tls from "node:tls";
import { afterAll, expect } from "vitest";
import { nats, words } from "./cli.js";
import { greeting } from "./listeners.js";
import { ocspResponse } from "./openssl.js";

export function accountTls(port, root, flags = "", options?) {
  return nats(tlsLine(port, root, flags), options);
}

export function tlsLine(port, root, flags = "") {
  const server = typeof port === "number" ? `localhost:${port}` : port;
  return ["-s", server, ...(root ? ["--tlsca", root.file] : []), "account", "tls", ...words(flags)];
}

/** The report on one server, whose problems must be just `codes`, with the exit code that goes with them. */
export async function verdict(port, root, codes, flags = "", options?) {
  const { code, json } = await accountTls(port, root, `--json ${flags}`, options);
  const [server] = json.servers;
  expect(
    [...new Set(server.problems.map((problem) => problem.code))],
    JSON.stringify(server.problems),
  ).toEqual(codes);
  expect([code, json.ok, server.ok]).toEqual(codes.length > 0 ? [7, false, false] : [0, true, true]);
  return server;
}

const opened = [];
afterAll(() => opened.forEach((server) => server.close()));

async function portOf(server) {
  opened.push(server);
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

/** Plays a server that nats-server refuses to be: one with a bad staple, or an old protocol. */
export function brokenServer(
  { cert_file, key_file },
  { staple, hangsUp, ...options }: Record<string, unknown> = {},
) {
  const secure = tls.createServer({ cert: readFileSync(cert_file), key: readFileSync(key_file), ...options });
  secure.on("OCSPRequest", (_certificate, _issuer, answer) => answer(null, staple));
  if (hangsUp) secure.on("keylog", (_line, socket) => socket.destroy());
  secure.on("secureConnection", (socket) => socket.on("error", () => undefined).resume());
  return portOf(
    net.createServer((socket) => {
      socket.on("error", () => undefined).write(greeting({ tls_required: true }));
      secure.emit("connection", socket);
    }),
  );
}

/** An OCSP responder. `answer(request, reply)` gives the body, or undefined to leave the reply open. */
export async function responder(answer) {
  const asked = [];
  const port = await portOf(
    http.createServer(async (incoming, reply) => {
      asked.push(incoming.url);
      const body = await answer(Buffer.concat(await incoming.toArray()), reply);
      if (body !== undefined) reply.end(body);
    }),
  );
  return { url: `http://127.0.0.1:${port}/ocsp`, asked };
}

/** A responder, and a certificate from `issue(extensions)` that names it. */
export async function withResponder(issue, options = {}) {
  const service = await responder((request) => ocspResponse(certificate, { ...options, request }));
  const certificate = await issue({ authorityInfoAccess: `OCSP;URI:${service.url}` });
  return { ...service, certificate };
}
