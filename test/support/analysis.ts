import { once } from "node:events";
import { connect } from "node:net";
import { afterAll, expect } from "vitest";
import { ArchiveWriter, gather } from "../../src/lib/index.js";
import { stringifyJson } from "../../src/lib/values/json.js";
import { openArchive } from "./archives.js";
import { nats, natscli, ok, words } from "./cli.js";
import { tempPath } from "./files.js";

/** Gives the path. `connection` is a URL or options. */
export async function capture(connection, { include = {}, ...options } = {}) {
  const given = typeof connection === "string" ? { server: connection } : connection;
  const output = tempPath("capture.zip");
  await gather({
    connection: { timeout: 60_000, ...given },
    output,
    include: { serverProfiles: false, ...include },
    ...options,
  });
  return output;
}

export const DROP = Symbol("drop");

/**
 * A copy of an archive, for what cannot be planted in a real server. `edits` has a function for each artifact type
 * or special artifact, which gets the data and the tags, and changes the data or returns `DROP`.
 */
export async function edited(path, edits, reshape = (value) => value) {
  const output = tempPath("edited.zip");
  const [reader, writer] = [await openArchive(path), await ArchiveWriter.create(output)];
  for (const artifact of reader.find().filter(({ path }) => path.endsWith(".json"))) {
    const [tags, value] = [{ ...artifact.tags }, await reader.readJson(artifact)];
    const outcomes = [edits[tags.artifact_type ?? tags.special], edits["*"]].map((edit) =>
      edit?.(value.data ?? value, tags),
    );
    if (!outcomes.includes(DROP))
      await writer.addBytes(tags, Buffer.from(stringifyJson(reshape(value))), "json");
  }
  await writer.close();
  return output;
}

/** The results of `audit analyze`, by code. */
export async function analyzed(archives, flags = "") {
  const { json } = await ok(
    nats(["audit", "analyze", ...[archives].flat(), "-j", "--fail-on=never", ...words(flags)]),
  );
  return Object.fromEntries(json.checks.map((result) => [result.check.code, result]));
}

export function inWords({ outcome_string, reason, findings }) {
  return [outcome_string, reason, findings.map(({ entity, message }) => `${entity}: ${message}`).join("; ")]
    .filter(Boolean)
    .join(" ");
}

export function notPassing(results) {
  const others = Object.entries(results).filter(([, { outcome_string }]) => outcome_string !== "PASS");
  return Object.fromEntries(others.map(([code, result]) => [code, inWords(result)]));
}

/** `cases` has, by code, what the result is in words, and the thresholds that it takes. */
export async function expectFindings(archives, cases) {
  const settings = Object.entries(cases).flatMap(([code, [, ...set]]) =>
    set.map((each) => `--set=${code}.${each}`),
  );
  const results = await analyzed(archives, settings);
  const codes = Object.keys(cases);
  expect(Object.fromEntries(codes.map((code) => [code, inWords(results[code])]))).toEqual(
    Object.fromEntries(codes.map((code) => [code, expect.stringMatching(cases[code][0])])),
  );
}

/** On natscli's own checks the outcomes are the same, except that it passes where data is missing. */
export async function expectAgreement(archive) {
  const [ours, { json }] = await Promise.all([
    analyzed(archive),
    natscli(["audit", "analyze", archive, "-j"]),
  ]);
  const theirs = json.checks.map(({ check, outcome_string }) => [check.code, outcome_string]);
  expect(theirs).toHaveLength(21);
  const like = (code, outcome) =>
    ours[code].outcome_string === "SKIP" && outcome === "PASS" ? outcome : ours[code].outcome_string;
  expect(Object.fromEntries(theirs.map(([code, outcome]) => [code, like(code, outcome)]))).toEqual(
    Object.fromEntries(theirs),
  );
}

export async function sql(archives, query) {
  return (await ok(nats(["audit", "sql", ...[archives].flat(), "--query", query, "-j"]))).json;
}

const sockets = [];
afterAll(() => sockets.forEach((socket) => socket.destroy()));

/** A plaintext client that reads only while `send` waits for the server to have taken its lines. */
export async function bareClient(url, name?) {
  const { port, username: user, password: pass } = new URL(url);
  const socket = connect(Number(port), "127.0.0.1").on("error", () => undefined);
  sockets.push(socket);
  const send = async (...lines) => {
    socket.resume().write([...lines, "PING", ""].join("\r\n"));
    while (!String((await once(socket, "data"))[0]).includes("PONG"));
    socket.pause();
  };
  await once(socket, "data");
  await send(`CONNECT ${JSON.stringify({ user, pass, name, verbose: false })}`);
  return { send, socket };
}
