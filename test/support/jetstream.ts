import { afterAll, expect } from "vitest";
import { Connection } from "../../src/lib/client/connection.js";
import { parseJson, stringifyJson } from "../../src/lib/values/json.js";
import { inTerminal, nats, natscli, startNats, words } from "./cli.js";
import { sharedSandbox, withJetStream } from "./servers.js";
import { eventually } from "./wait.js";

const open = [];
afterAll(() => open.forEach((connection) => connection.close()));

/** A user at `url`: both command lines, and the server's API without either. */
export async function userAt(url) {
  const connection = await Connection.open({ server: url, timeout: 60_000 });
  open.push(connection);
  const at = (line) => ["-s", url, ...words(line)];
  async function api(action, body?) {
    const ask = (workTime?) =>
      connection.request(`$JS.API.${action}`, body && stringifyJson(body), { workTime });
    // What is asked during an election is never answered, and a lookup can be asked again.
    const { data } = await (/INFO|LIST/.test(action) ? eventually(() => ask(-57_000)) : ask());
    return parseJson(String(data));
  }
  const pathOf = (name) => (name.includes(".") ? `CONSUMER.INFO.${name}` : `STREAM.INFO.${name}`);
  return {
    url,
    connection,
    api,
    nats: (line, options?) => nats(at(line), options),
    start: (line, options?) => startNats(at(line), options),
    natscli: (line, options?) => natscli(at(line), options),
    /** Starts a command of ours, or of natscli, and waits until it says that it listens. */
    async listening(line, launch = startNats) {
      const started = launch(at(line));
      await started.shown(/Subscribing|Listening|Reading|answers at|waiting for requests/);
      return started;
    },
    terminal: (line, options?) => inTerminal(at(line), options),
    /** Of `STREAM`, or of `STREAM.CONSUMER`. */
    info: (name) => api(pathOf(name)),
    config: async (name) => (await api(pathOf(name))).config,
    addStream: (name, config = {}) =>
      withJetStream(url, ({ addStream }) => addStream({ name, subjects: [`${name}.>`], ...config })),
    addConsumer: (stream, name, config = {}) =>
      withJetStream(url, ({ addConsumer }) => addConsumer(stream, name, config)),
    /** Stores `count` messages. `make(n)` gives the subject, the body and perhaps the headers of each. */
    async fill(count, make) {
      for (let first = 1; first <= count; first += 200) {
        const batch = Array.from({ length: Math.min(200, count - first + 1) }, (_, step) =>
          make(first + step),
        );
        await Promise.all(
          batch.map(([subject, body, headers = {}]) =>
            connection.request(subject, body, { fields: Object.entries(headers) }),
          ),
        );
      }
    },
  };
}

/** A sandbox for a whole suite, in which each call of the result gives a user with an account of their own. */
export function sharedAccounts(options = {}) {
  const shared = sharedSandbox({ accounts: 200, ...options });
  let taken = 0;
  return () => userAt(shared.servers[0].url(shared.accounts[taken++]));
}

/** A step-down may be lost in an election, and its successor is only a wish. */
export function lead({ connection }, subject, leaderNow, name) {
  return eventually(async () => {
    if ((await leaderNow()) !== name)
      await connection.request(subject, JSON.stringify({ placement: { preferred: name } }), {
        workTime: -58_000,
      });
    expect(await leaderNow()).toBe(name);
  });
}
