import { once } from "node:events";
import net from "node:net";
import { describe, expect, it, onTestFinished } from "vitest";
import { itemsOf } from "../support/archives.js";
import { gathered } from "../support/gather.js";
import { startServer, SYSTEM_CONFIG } from "../support/servers.js";
import { NEW_SERVER, OLD_SERVER } from "../support/tools.js";

const upTo = (length, name) => Array.from({ length }, (_, index) => name(index));

/** A bare client of account APP, subscribed to `subjects`. */
async function subscriber({ port }, subjects) {
  const socket = net.connect(port, "127.0.0.1");
  onTestFinished(() => socket.destroy());
  await once(socket, "data");
  const subscriptions = subjects.map((subject, sid) => `SUB ${subject} ${sid}\r\n`).join("");
  socket.write(`CONNECT {"user":"app","pass":"app","verbose":false}\r\n${subscriptions}PING\r\n`);
  await once(socket, "data");
}

describe.each([
  ["the pinned server", process.env.NATS_SERVER_BIN],
  ["2.9", OLD_SERVER],
  ["2.15", NEW_SERVER],
])("every list is whole on %s", (_name, binary) => {
  it.skipIf(!binary)("connections and subscriptions, around multiples of the page size", async () => {
    const server = await startServer({ ...SYSTEM_CONFIG, ping_interval: "1h" }, { binary });
    const subjects = [];
    for (const total of [1023, 1024, 1025, 2048]) {
      while (subjects.length < total)
        await subscriber(server, [`s.${subjects.push(`s.${subjects.length}`) - 1}`]);
      const archive = await gathered(`sys:sys@${server.address}`);

      for (const [query, ours] of [
        [{ artifact_type: "connections" }, 1],
        [{ artifact_type: "account_connections", account: "APP" }, 0],
      ]) {
        const ids = (await itemsOf(archive, query, "connections")).map(({ cid }) => cid);
        expect([ids.length, new Set(ids).size]).toEqual([total + ours, total + ours]);
        expect(archive.find(query)).toHaveLength(Math.ceil((total + ours) / 1024));
      }
      for (const query of [{ artifact_type: "subs" }, { artifact_type: "account_subs", account: "APP" }]) {
        const listed = (await itemsOf(archive, query, "subscriptions_list")).map(({ subject }) => subject);
        expect(listed.filter((subject) => subject.startsWith("s.")).sort()).toEqual(subjects.toSorted());
      }
    }
  });

  it.skipIf(!binary)("more subscriptions than one request takes", async () => {
    const server = await startServer(SYSTEM_CONFIG, { binary });
    const subjects = upTo(2 * 16_384, (index) => `s.${index}`);
    await subscriber(server, subjects);
    const archive = await gathered(`sys:sys@${server.address}`, "--no-server-endpoints");
    const listed = await itemsOf(
      archive,
      { artifact_type: "account_subs", account: "APP" },
      "subscriptions_list",
    );
    expect(listed.flatMap(({ subject }) => (subject.startsWith("s.") ? subject : [])).sort()).toEqual(
      subjects.sort(),
    );
  });

  it.skipIf(!binary).each([1024, 1025])("%i accounts with JetStream", async (total) => {
    const names = upTo(total, (index) => `A${index}`);
    const accounts = {
      ...SYSTEM_CONFIG.accounts,
      ...Object.fromEntries(names.map((name) => [name, { jetstream: "enabled" }])),
    };
    const server = await startServer({ ...SYSTEM_CONFIG, accounts, jetstream: {} }, { binary });
    const archive = await gathered(`sys:sys@${server.address}`, "--no-account-endpoints");
    const listed = await itemsOf(archive, { artifact_type: "jetstream_info" }, "account_details");
    expect(listed.map(({ id }) => id).sort()).toEqual(names.sort());
  });
});
