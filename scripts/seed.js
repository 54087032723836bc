// Fills a sandbox with streams and faults, for the demo, the tests and the benchmarks.
import { setTimeout as sleep } from "node:timers/promises";
import { Connection } from "../dist/lib/client/connection.js";
import { stringifyJson } from "../dist/lib/values/json.js";

/** What a cluster says until news of a peer or a stream has spread: unavailable, no peers, stream not found. */
const PASSING_ERRORS = [10008, 10005, 10059];
const PATIENCE = 60_000;

async function requestPatiently(connection, subject, payload) {
  for (const deadline = Date.now() + PATIENCE; ; await sleep(50)) {
    let problem;
    try {
      const { error, ...reply } = JSON.parse((await connection.request(subject, payload)).data);
      if (!error) return reply;
      problem = { isPassing: PASSING_ERRORS.includes(error.err_code), message: error.description };
    } catch ({ failure, message }) {
      // Creating can be repeated; a message that got no answer may have been stored.
      const isRepeatable = failure === "timeout" && subject.startsWith("$JS.API.");
      problem = { isPassing: failure === "no-responders" || isRepeatable, message };
    }
    if (!problem.isPassing || Date.now() > deadline) throw new Error(`${subject}: ${problem.message}`);
  }
}

/** Calls `work` with a few JetStream operations on a connection to `target`, a URL or options. */
export async function withJetStream(target, work) {
  const options = typeof target === "string" ? { server: target } : target;
  const connection = await Connection.open({ ...options, timeout: 10_000 });
  const request = (subject, payload) => requestPatiently(connection, subject, payload);
  try {
    return await work({
      addStream: (config) => request(`$JS.API.STREAM.CREATE.${config.name}`, stringifyJson(config)),
      addConsumer: (stream, name, config = {}) =>
        request(
          `$JS.API.CONSUMER.DURABLE.CREATE.${stream}.${name}`,
          JSON.stringify({
            stream_name: stream,
            config: { durable_name: name, ack_policy: "explicit", ...config },
          }),
        ),
      publish: request,
    });
  } finally {
    connection.close();
  }
}

/** Shuts one server of a sandbox down, and returns when it no longer answers. */
export async function stopServer({ pid, monitorUrl }) {
  process.kill(pid, "SIGINT");
  while (await fetch(`${monitorUrl}/varz`).then(Boolean, () => false)) await sleep(50);
}
