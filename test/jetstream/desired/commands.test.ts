import { existsSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { stringify } from "yaml";
import { fails, nats, ok, startNats } from "../../support/cli.js";
import { SAVED_AS, tempFile, tempPath } from "../../support/files.js";
import { sharedAccounts, userAt } from "../../support/jetstream.js";
import { relay } from "../../support/listeners.js";
import { sandbox, startServer } from "../../support/servers.js";
import { hasTerminal, OLD_SERVER } from "../../support/tools.js";
import { eventually } from "../../support/wait.js";

const newUser = sharedAccounts({ accounts: 40 });
const fileOf = (...streams) => tempFile("state.yaml", stringify({ streams }));
const S = { name: "S", subjects: ["S.>"] };
const C = { name: "C", ack_policy: "explicit" };
const names = async (user) => (await user.api("STREAM.NAMES")).streams ?? [];
const deeds = ({ stdout }) => stdout.match(/^(Meanwhile,|Created|Updated|Deleted) .*/gm);

/** Applies a file, and proves that nothing is left to do. */
async function converge(user, file, flags = "") {
  const result = await ok(user.nats(`apply ${file} -f ${flags}`));
  await ok(user.nats(`plan ${file} --exit-code`));
  return result;
}

const ACCOUNT = `streams:
  - name: COPY
    mirror:
      name: ORDERS
  - name: ORDERS
    description: süd $\${HOME}
    subjects:
      - orders.>
    max_bytes: 10MiB
    max_age: 30d
    allow_direct: true
    consumers:
      - name: SHIP
        ack_policy: explicit
        backoff:
          - 1s
          - 1m30s
kv:
  - name: CONFIG
    max_msgs_per_subject: 5
    max_age: 1m
objects:
  - name: FILES
    sealed: true
`;

describe.concurrent("export", () => {
  it("writes what was applied, without what the server added or keeps for itself", async () => {
    const user = await newUser();
    await user.addStream("$MQTT_msgs");
    const applied = await ok(user.nats("apply - --force", { input: ACCOUNT }));
    expect(deeds(applied).slice(3)).toEqual(["Created stream COPY", "Created consumer ORDERS > SHIP"]);
    expect((await user.config("ORDERS")).description).toBe("süd ${HOME}");
    await user.api("CONSUMER.CREATE.ORDERS.PASSING", {
      stream_name: "ORDERS",
      config: { name: "PASSING", inactive_threshold: 3600e9 },
    });

    expect((await ok(user.nats("export"))).stdout).toBe(ACCOUNT);
    const { stdout: input } = await ok(user.nats("export --json"));
    expect((await ok(user.nats("apply - --prune", { input }))).stdout).toBe("No changes: 5 unchanged\n");
  });

  it("knows a bucket's defaults, both ways", async () => {
    const [user, other] = [await newUser(), await newUser()];
    await Promise.all(
      ["kv add A --ttl 1s", "kv add B --mirror A", "object add A"].map((line) => ok(user.nats(line))),
    );
    const { stdout: input, json } = await ok(user.nats("export -j"));
    expect(json).toEqual({
      streams: [],
      kv: [
        { name: "A", max_age: "1s" },
        { name: "B", mirror: { name: "KV_A" } },
      ],
      objects: [{ name: "A" }],
    });
    await ok(other.nats("apply - -f", { input }));
    for (const name of ["KV_A", "KV_B", "OBJ_A"])
      expect(await other.config(name)).toEqual(await user.config(name));
  });

  it("writes JSON to a file that is named so", async () => {
    const [user, path] = [await newUser(), tempFile("state.json", "")];
    await ok(user.nats(`export --output ${path} -f`));
    expect(JSON.parse(readFileSync(path, "utf8"))).toEqual({ streams: [], kv: [], objects: [] });
  });

  it("replaces a file only with consent", async () => {
    const [user, path] = [await newUser(), tempFile("state.yaml", "mine")];
    await fails(user.nats(`export --output ${path}`), 2, "without --force");
    expect(readFileSync(path, "utf8")).toBe("mine");
    expect((await ok(user.nats(`export --output ${path} -f`))).stdout).toBe("");
    expect(readFileSync(path, "utf8")).toBe("streams: []\nkv: []\nobjects: []\n");
  });
});

describe.concurrent("plan", () => {
  it("shows each field, takes a missing one for its default, and changes nothing", async () => {
    const user = await newUser();
    await Promise.all([user.addStream("S", { max_msgs: 5 }), user.addStream("OLD")]);
    const file = fileOf({ ...S, max_age: "1m", consumers: [C] });
    expect((await ok(user.nats(`plan ${file} --prune`))).stdout).toBe(`~ update stream S
    max_msgs: 5 → unlimited
    max_age: unlimited → 1m
    duplicate_window: 2m → 1m
+ create consumer S > C
    ack_policy: explicit
- delete stream OLD
    ! data loss: it goes with its 0 messages

Plan: 1 to create, 1 to update, 1 to delete, 0 unchanged
`);
    const { json } = await fails(user.nats(`plan ${file} --exit-code --json`), 7, "differs");
    expect(json.summary).toEqual({ create: 1, update: 1, delete: 0, unchanged: 0, offline: 0 });
    expect(json.actions[1]).toEqual({
      action: "create",
      kind: "consumer",
      name: "C",
      stream: "S",
      changes: [{ key: "ack_policy", from: null, to: "explicit" }],
      data_loss: null,
      refused: null,
    });
    await fails(user.nats(`apply ${file}`), 2, "without --force");
    expect((await user.config("S")).max_msgs).toBe(5);
  });

  it("reads several files however they were saved, but no name twice", async () => {
    const user = await newUser();
    const files = Object.values(SAVED_AS).map((save, n) =>
      tempFile("s.yaml", save(`streams:\n  - name: S${n}\n    description: süd \${TEAM}\n`)),
    );
    const options = { env: { TEAM: "red" }, input: "kv: [{name: S0}]" };
    const { stdout } = await ok(user.nats(["plan", ...files, "-"], options));
    expect([stdout.match(/description: süd red\n/g).length, stdout]).toEqual([
      5,
      expect.stringContaining("6 to create"),
    ]);
    await fails(
      user.nats(["plan", files[0], "-"], { ...options, input: "streams: [{name: S0}]" }),
      2,
      /stdin:1:11: stream S0 is declared twice, first at .*s.yaml:2:5/,
    );
    await fails(user.nats("plan -", { input: "#".repeat(9 * 2 ** 20) }), 2, "larger than 8.0 MiB");
  });

  it("warns of what is seldom meant", async () => {
    const input = "kv: [{name: A}, {name: B, mirror: {name: A}, consumers: [{name: C}]}]";
    const { stderr } = await ok((await newUser()).nats("plan -", { input }));
    expect(stderr).toMatch(/no stream A .* did you mean KV_A\?\n.*KV_B > C: without an ack_policy/);
  });
});

describe.concurrent("before the first change", () => {
  it.each([
    [
      [{ name: "T", max_age: "1s", duplicate_window: "2s" }],
      /:5:5: stream T: duplicate_window cannot be longer/,
    ],
    [[{ name: "T", subjects: ["S.a"] }], /S.a overlaps S.> of stream S, which is not in the files/],
    [[{ name: "T", subjects: ["*"] }], /overlaps \* of stream T, at .*state.yaml:4:5/],
    [
      [
        { name: "T", mirror: { name: "U" } },
        { name: "U", sources: [{ name: "T" }] },
      ],
      /would come back/,
    ],
    [[{ name: "T", consumers: [{ ...C, ack_wait: "1s", backoff: ["2s"] }] }], /would set ack_wait to 2s/],
    [
      [{ ...S, consumer_limits: { max_ack_pending: 5 } }],
      /below that of consumer C, which is not in the files/,
    ],
    [[{ ...S, storage: "memory" }], /storage cannot change from file to memory/],
    [[{ ...S, consumers: [{ name: "C" }] }], /ack_policy cannot change from explicit to none/],
  ])("apply refuses %j", async (streams, message) => {
    const user = await newUser();
    await user.addStream("S");
    await user.addConsumer("S", "C");
    await fails(user.nats(`apply ${fileOf({ name: "FINE" }, ...streams)} -f --allow-data-loss`), 2, message);
    expect(await names(user)).toEqual(["S"]);
  });

  it("a refused change is still drift", async () => {
    const [user, file] = [await newUser(), fileOf({ ...S, storage: "memory" })];
    await user.addStream("S");
    expect((await fails(user.nats(`plan ${file}`), 2, "cannot change")).stdout).toContain("! refused:");
    await fails(user.nats(`plan ${file} --exit-code`), 7, "differs");
  });

  it("data loss is told from a limit that drops nothing, and needs its flag", async () => {
    const user = await newUser();
    const cases = {
      A: [{ max_msgs: 5 }, "max_msgs drops 1 message"],
      B: [{ max_msgs_per_subject: 3 }, "max_msgs_per_subject drops the older messages of some subjects"],
      C: [{ max_bytes: 100 }, expect.stringContaining("max_bytes drops at least")],
      D: [{ max_age: "100ms" }, "max_age drops the oldest messages"],
      E: [{ retention: "interest" }, expect.stringContaining("retention drops")],
      F: [{ max_msgs: 6, max_msgs_per_subject: 4, max_bytes: "1MB", max_age: "1h" }, null],
    };
    for (const name of Object.keys(cases)) {
      await user.addStream(name);
      await user.fill(6, (n) => [`${name}.${n <= 4 ? "many" : n}`, "x"]);
    }
    const file = fileOf(
      ...Object.entries(cases).map(([name, [limits]]) => ({ name, subjects: [`${name}.>`], ...limits })),
    );
    await eventually(async () => {
      const { json } = await ok(user.nats(`plan ${file} -j`));
      expect(json.actions.map(({ data_loss }) => data_loss)).toEqual(
        Object.values(cases).map(([, loss]) => loss),
      );
    });
    await fails(user.nats(`apply ${file} -f`), 2, /would be lost in stream A, .*\n.*--allow-data-loss/);
    expect((await user.config("F")).max_msgs).toBe(-1);
    await converge(user, file, "--allow-data-loss");
    const left = await Promise.all(["A", "F"].map(async (name) => (await user.info(name)).state.messages));
    expect(left).toEqual([5, 6]);
  });
});

describe.concurrent("apply", () => {
  it("tells of a consumer that will expire, and of a change that cannot be undone", async () => {
    const user = await newUser();
    const stream = { ...S, retention: "interest" };
    await ok(user.nats(`apply ${fileOf({ ...stream, consumers: [C] })} -f`));
    await user.fill(1, () => ["S.a", "x"]);
    const file = fileOf({ ...stream, deny_purge: true, consumers: [{ ...C, inactive_threshold: "1s" }] });
    const { stderr } = await fails(user.nats(`apply ${file} -f`), 2, "would be lost in consumer S > C");
    expect(stderr).toMatch(/deny_purge cannot be undone\n.*will delete it once it has been idle/);
  });

  it("moves and swaps subjects, and deletes last", async () => {
    const user = await newUser();
    await Promise.all(["A", "B", "OLD"].map((name) => user.addStream(name)));
    await user.fill(1, () => ["A.1", "kept"]);
    const file = fileOf(
      { name: "A", subjects: ["B.>"] },
      { name: "B", subjects: ["A.*"] },
      { name: "NEW", subjects: ["OLD.x"] },
    );
    await fails(user.nats(`apply ${file} -f --prune`), 2, "--allow-data-loss");
    expect(deeds(await converge(user, file, "--prune --allow-data-loss")).at(-1)).toBe("Deleted stream OLD");
    expect([await names(user), (await user.info("A")).state.messages]).toEqual([["A", "B", "NEW"], 1]);
  });

  it("gives a subject back if the stream that was to get it fails", async () => {
    const user = await newUser();
    await user.addStream("OLD");
    const file = fileOf({ name: "NEW", subjects: ["OLD.>"], num_replicas: 3 });
    const result = await fails(
      user.nats(`apply ${file} -f --prune --allow-data-loss`),
      1,
      "cannot create stream NEW",
    );
    expect(deeds(result)).toEqual([
      "Meanwhile, stream OLD gave up OLD.>",
      "Meanwhile, stream OLD took back OLD.>",
    ]);
    expect((await user.config("OLD")).subjects).toEqual(["OLD.>"]);
  });

  it("replaces a consumer in the order that its stream needs", async () => {
    const user = await newUser();
    const kinds = { I: { retention: "interest" }, W: { retention: "workqueue" }, M: { max_consumers: 1 } };
    const file = (name) =>
      fileOf(
        ...Object.entries(kinds).map(([stream, config]) => ({
          name: stream,
          ...config,
          consumers: [{ ...C, name }],
        })),
      );
    await ok(user.nats(`apply ${file("OLD")} -f`));
    await user.fill(3, (n) => ["IWM"[n - 1], "kept"]);
    await converge(user, file("NEW"), "--prune --allow-data-loss");
    for (const stream of Object.keys(kinds))
      expect([
        (await user.api(`CONSUMER.NAMES.${stream}`)).consumers,
        (await user.info(stream)).state.messages,
      ]).toEqual([["NEW"], 1]);
  });

  it("takes a narrower filter on an interest stream for data loss", async () => {
    const user = await newUser();
    await user.addStream("S", { retention: "interest" });
    await user.addConsumer("S", "C");
    await user.fill(1, () => ["S.a", "waiting"]);
    const file = fileOf({ ...S, retention: "interest", consumers: [{ ...C, filter_subject: "S.b" }] });
    await fails(user.nats(`apply ${file} -f`), 2, "would be lost in consumer S > C");
  });

  it("lets consumers follow their stream's limits down and up", async () => {
    const user = await newUser();
    for (const [max_ack_pending, inactive_threshold] of [
      [50, 3600e9],
      [5, 7200e9],
    ]) {
      const consumer_limits = { max_ack_pending, inactive_threshold };
      await converge(user, fileOf({ ...S, consumer_limits, consumers: [C] }));
      expect(await user.config("S.C")).toMatchObject(consumer_limits);
    }
  });

  it("says how far it got, and finishes when run again", async () => {
    const accounts = { A: { jetstream: { max_streams: 2 }, users: [{ user: "a", password: "a" }] } };
    const user = await userAt(`a:a@${(await startServer({ jetstream: {}, accounts })).address}`);
    await user.addStream("BLOCKER");
    const file = fileOf({ name: "COPY", mirror: { name: "S" } }, { ...S, consumers: [C] });
    const { json } = await fails(
      user.nats(`apply ${file} -f -j`),
      1,
      /cannot create stream COPY: .*\nMade 1 of 3 changes/,
    );
    expect(json.actions.map(({ name, status }) => `${name} ${status}`)).toEqual([
      "S done",
      "COPY failed",
      "C skipped",
    ]);
    await user.api("STREAM.DELETE.BLOCKER");
    expect(deeds(await converge(user, file))).toEqual(["Created stream COPY", "Created consumer S > C"]);
  });

  it("knows the defaults that an account's limits lower, and names those that the server's do", async () => {
    const accounts = { A: { jetstream: { max_ack_pending: 7 }, users: [{ user: "a", password: "a" }] } };
    const { address } = await startServer({ jetstream: { limits: { duplicate_window: "10s" } }, accounts });
    const user = await userAt(`a:a@${address}`);
    const { stderr } = await ok(user.nats(`apply ${fileOf({ ...S, consumers: [C] })} -f`));
    expect(stderr).toMatch(/^[^\n]*the server chose duplicate_window: 10s[^\n]*\n$/);
    expect((await ok(user.nats("export -j"))).json.streams).toEqual([
      { ...S, duplicate_window: "10s", consumers: [C] },
    ]);
  });

  it.skipIf(!hasTerminal)("asks, and stops if the account changes meanwhile", async () => {
    const [user, file] = [await newUser(), fileOf({ ...S, max_msgs: 1 })];
    await user.addStream("S");
    const stale = user.terminal(`apply ${file}`);
    await stale.shown("Really make 1 change");
    await user.fill(2, () => ["S.a", "precious"]);
    await stale.answer("Really", "y\r");
    expect(await stale.ended).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("has changed since"),
    });
    expect((await user.info("S")).state.messages).toBe(2);

    const agreed = user.terminal(`apply ${file} --allow-data-loss`);
    await agreed.answer("Really", "y\r");
    await ok(agreed.ended);
    expect((await user.info("S")).state.messages).toBe(1);
  });
});

async function relayed(user, onSent, onReceived?) {
  const { port } = new URL(user.url);
  return user.url.replace(port, (await relay(port, onSent, onReceived)).port);
}

const manyStreams = (length) =>
  fileOf(...Array.from({ length }, (_, n) => ({ name: `S${n}`, storage: "memory" })));

it("keeps what only a newer server knows, and a consumer's pause", async () => {
  const user = await newUser();
  await user.addStream("S", { description: "precious", sources: [{ name: "A", filter_subject: "a" }] });
  await user.addConsumer("S", "C", { pause_until: "2200-01-01T00:00:00Z" });
  const newer = await relayed(
    user,
    (text) =>
      text.replaceAll('"from_future"', '"description"').replaceAll('"of_the_future_"', '"filter_subject"'),
    (text) =>
      text.replaceAll('"description"', '"from_future"').replaceAll('"filter_subject"', '"of_the_future_"'),
  );
  expect((await ok(nats(`-s ${newer} export`))).stderr).toContain("stream S: from_future is left out");
  const file = fileOf({
    ...S,
    max_msgs: 1,
    sources: [{ name: "A" }, { name: "B" }],
    consumers: [{ ...C, max_deliver: 2 }],
  });
  await ok(nats(`-s ${newer} apply ${file} -f`));
  await ok(nats(`-s ${newer} plan ${file} --exit-code`));
  expect(await user.config("S")).toMatchObject({
    description: "precious",
    max_msgs: 1,
    sources: [{ filter_subject: "a" }, { name: "B" }],
  });
  expect(await user.config("S.C")).toMatchObject({ max_deliver: 2, pause_until: "2200-01-01T00:00:00Z" });
});

it("500 streams are created side by side, 16 at most", async () => {
  const user = await newUser();
  let [inFlight, most] = [0, 0];
  const counting = await relayed(
    user,
    (text) => void (most = Math.max(most, (inFlight += text.split("STREAM.CREATE").length - 1))),
    (text) => ((inFlight -= text.split("stream_create_response").length - 1), text),
  );
  const file = manyStreams(500);
  await ok(nats(`-s ${counting} apply ${file} -f`));
  expect(most).toBe(16);
  expect((await ok(user.nats(`plan ${file} --prune`))).stdout).toBe("No changes: 500 unchanged\n");
});

it("after Ctrl-C, apply finishes what is under way and counts it", async () => {
  const user = await newUser();
  let interrupt = () => applying.child.kill("SIGINT");
  const url = await relayed(user, (text) => {
    if (!text.includes("STREAM.CREATE")) return;
    interrupt();
    interrupt = () => true;
  });
  const applying = startNats(`-s ${url} apply ${manyStreams(200)} -f`);
  const result = await fails(applying.ended, 1, /interrupted\nMade \d+ of 200 changes/);
  expect(deeds(result)).toHaveLength((await names(user)).length);
});

it.skipIf(!OLD_SERVER)("a server that is too old for one setting gets none", async () => {
  const user = await userAt((await sandbox({ serverBinary: OLD_SERVER })).url);
  await fails(
    user.nats(`apply ${fileOf(S, { name: "T", compression: "s2" })} -f`),
    1,
    /:6:5: .*too old for compression/,
  );
  expect(await names(user)).toEqual([]);
});

it("in a cluster, it scales a stream, and prunes or saves nothing while one is offline", async () => {
  const { servers, url } = await sandbox({ nodes: 3 });
  const first = await userAt(url);
  const replicated = { ...S, num_replicas: 3, consumers: [C] };
  await first.addStream("S");
  await fails(
    first.nats(`plan ${fileOf({ ...replicated, placement: { cluster: "c1" } })}`),
    2,
    "apply one first",
  );
  await ok(first.nats(`apply ${fileOf(replicated, { name: "LONE" })} -f`));
  const { leader } = (await first.info("LONE")).cluster;
  const user = await userAt(servers.find(({ name }) => name !== leader).url());
  process.kill(servers.find(({ name }) => name === leader).pid, "SIGTERM");
  await eventually(async () => expect((await user.api("STREAM.LIST")).missing).toEqual(["LONE"]));

  const [path, offline] = [tempPath("state.yaml"), "stream LONE is offline"];
  await Promise.all([
    fails(user.nats(`apply ${fileOf()} --prune --allow-data-loss -f`), 6, offline),
    fails(user.nats(`plan ${fileOf({ name: "LONE" }, { name: "NEW" })} --exit-code`), 6, offline),
    fails(user.nats(`export --output ${path}`), 6, offline),
    ok(user.nats(`plan ${fileOf({ name: "NEW" })}`)),
  ]);
  const { stdout } = await fails(user.nats("export"), 6, offline);
  await fails(
    user.nats("plan - --prune", { input: stdout }),
    2,
    "stdin:1:1: this export lacks what was offline",
  );
  expect([await names(user), existsSync(path)]).toEqual([["LONE", "S"], false]);
});
