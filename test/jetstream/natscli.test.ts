import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { ok } from "../support/cli.js";
import { tempFile, tempPath } from "../support/files.js";
import { sharedAccounts } from "../support/jetstream.js";
import { NEW_SERVER, PEER } from "../support/tools.js";

const ADD = "stream add S --defaults --subjects s.>";
const PULL = "consumer add BASE C --pull --defaults";
const PUSH = "consumer add BASE C --target out --defaults";
const streamFile = tempFile(
  "s.json",
  JSON.stringify({ name: "S", subjects: ["f"], max_msgs: 7, max_age: 60e9 }),
);
const consumerFile = tempFile(
  "c.json",
  JSON.stringify({ durable_name: "C", ack_policy: "all", max_deliver: 3 }),
);

/** Each row's lines run in order; the last leaves the stream S or the consumer BASE > C. */
const LINES = [
  [ADD],
  [
    "str create S --subjects a,b --subjects c --storage m --replicas 1 --retention work --discard new --max-msgs=-1 --max-msgs-per-subject=-1 --max-bytes=-1 --max-age=-1 --max-msg-size=-1 --dupe-window 1m --no-allow-rollup --deny-delete --no-deny-purge",
  ],
  [
    `${ADD} --description d --compression s2 --retention interest --max-msgs 9007199254740993 --max-bytes 1GB --max-age 1y --max-msg-size 1KB --max-consumers 4 --first-sequence 100 --no-ack --no-allow-direct`,
  ],
  [
    `${ADD} --max-age 30s --discard new --discard-per-subject --max-msgs-per-subject 2 --allow-rollup --metadata a=b --metadata c:d=e`,
  ],
  [
    `${ADD} --transform-source s.* --transform-destination t.{{wildcard(1)}} --republish-source t.> --republish-destination r.> --republish-headers`,
  ],
  [
    `${ADD} --cluster east --tag ssd --tag big --limit-consumer-inactive 1h --limit-consumer-max-pending 50 --persist-mode async`,
  ],
  [`${ADD} --allow-msg-ttl --subject-del-markers-ttl 1m --allow-batch --allow-fast`],
  [`${ADD} --allow-counter`],
  [`${ADD} --allow-schedules`],
  ["stream add S --defaults --mirror BASE"],
  [
    'stream add S --defaults --mirror {"name":"BASE","opt_start_seq":2,"subject_transforms":[{"src":"BASE.a","dest":"m"}]}',
  ],
  [
    'stream add S --defaults --source BASE --source {"name":"FAR","filter_subject":"x","external":{"api":"$JS.far.API"}}',
  ],
  [`stream add --config ${streamFile} --subjects g --description d`],
  [
    `${ADD} --tag a --cluster c`,
    "stream edit S -f --subjects x,y --max-age 1h --max-msgs 5 --discard new --retention interest --tag= --metadata k=v --deny-purge --compression s2 --allow-msg-ttl",
  ],
  [
    `${ADD} --republish-source s.> --republish-destination r.> --transform-source s.a --transform-destination s.b`,
    "stream update S -f --no-republish --no-transform",
  ],
  [`${ADD} --max-bytes 1MB --description d`, `stream edit S -f --config ${streamFile}`],
  ["stream add S --defaults --mirror BASE", "stream edit S -f --no-mirror --subjects own"],
  ["stream cp BASE S --subjects s --storage memory --max-msgs 3"],
  [`${ADD} --max-age 1h`, "stream seal S -f"],
  [PULL],
  [PUSH],
  [
    "con create BASE C --pull --deliver new --ack all --replay original --filter= --max-deliver=-1 --max-pending 0 --no-headers-only --backoff none --wait 5s",
  ],
  [
    `${PULL} --description d --filter BASE.a --filter BASE.b --deliver 2 --max-deliver 4 --max-outstanding 9 --sample 50 --headers-only --memory --replicas 1 --metadata a=b`,
  ],
  [
    `${PULL} --deliver subject --max-waiting 3 --max-pull-batch 10 --max-pull-expire 1m --max-pull-bytes 4096 --inactive-threshold 1h`,
  ],
  [`${PULL} --backoff linear`],
  [
    `${PULL} --backoff linear --backoff-steps 7 --backoff-min 1s --backoff-max 10s --max-deliver 20 --deliver last`,
  ],
  [`${PUSH} --ack explicit --deliver-group g --flow-control --heartbeat 5s --bps 8000 --filter BASE.a`],
  [`${PUSH} --ack flow_control`],
  [`${PULL} --ephemeral --inactive-threshold 1h`],
  [`${PULL} --pinned-groups a --pinned-ttl 1m`],
  [`${PULL} --prioritized-groups a`],
  [[...PULL.split(" "), "--pause", "2999-01-02 03:04:05"]],
  [`consumer add BASE --config ${consumerFile}`],
  [
    `${PULL} --filter BASE.a`,
    "consumer edit BASE C -f --filter BASE.b --filter BASE.c --wait 1m --max-deliver 3 --max-pending 5 --sample 10 --description d --headers-only",
  ],
  [`${PULL} --filter BASE.a --filter BASE.b`, "consumer edit BASE C -f --filter BASE.c --backoff linear"],
  [
    "consumer add BASE A --target out --heartbeat 1s --flow-control --ack all --defaults",
    "consumer cp BASE A C --pull --deliver new --filter BASE.a",
  ],
];

/** Without what differs from one moment to the next, as does the order in which a server lists sources. */
function timeless(text) {
  const shown = JSON.parse(
    text
      .replace(/"(created|ts|first_ts|last_ts|time|active|lag|pause_remaining)": ?("[^"]*"|-?\d+)/g, '"$1":0')
      .replace(/: ?(\d{16,})/g, ':"$1"'),
  );
  shown.sources?.sort((a, b) => JSON.stringify(a).localeCompare(JSON.stringify(b)));
  return shown;
}

describe.skipIf(!PEER).concurrent("beside natscli", () => {
  const newUser = sharedAccounts({ serverBinary: NEW_SERVER });

  async function userWithBase() {
    const user = await newUser();
    await user.addStream("BASE");
    return user;
  }

  it.each(LINES.map((lines) => [lines.at(-1), lines]))("%s", async (last, lines) => {
    const [ours, theirs] = await Promise.all([userWithBase(), userWithBase()]);
    for (const line of lines)
      await Promise.all([ok(line === last ? ours.nats(line) : ours.natscli(line)), ok(theirs.natscli(line))]);
    const [name, info] = String(last).startsWith("str")
      ? ["S", "stream info S -j"]
      : ["BASE.C", "consumer info BASE C -j"];
    expect(await ours.config(name)).toEqual(await theirs.config(name));

    const [shown, expected] = await Promise.all([ok(ours.nats(info)), ok(ours.natscli(info))]);
    expect(timeless(shown.stdout)).toEqual(timeless(expected.stdout));
  });

  it("lists, finds and gets print the same", async () => {
    const user = await userWithBase();
    await Promise.all([
      user.addStream("KV_b"),
      user.addStream("M", { subjects: [], mirror: { name: "KV_b" } }),
      user.addStream("a", { max_msgs: 5 }),
    ]);
    await Promise.all([
      user.addConsumer("BASE", "pull"),
      user.addConsumer("BASE", "push", { deliver_subject: "out" }),
    ]);
    await user.fill(9, (n) => [`BASE.${"abb"[n % 3]}`, `body ${n}`, { Id: String(n) }]);
    for (const seq of [2, 4, 5]) await user.api("STREAM.MSG.DELETE.BASE", { seq });

    const lines = [
      ...["--names", "--json", "-j -a", "-n -j", "-n --subject BASE.x"].map((flags) => `stream ls ${flags}`),
      ...[
        "--empty",
        "--empty --invert",
        "--mirrored",
        "--consumers 1",
        "--consumers 2 --invert",
        "--subject *.> --idle 1h",
        "--created 1h --invert --replicas 1",
        "--expression state.messages>1||config.max_msgs==5",
      ].map((flags) => `stream find -n ${flags}`),
      ...[
        "--pull",
        "--push",
        "--bound --invert",
        "--pending 7",
        "--pending 5 --invert",
        '--expression config.durable_name=="push"',
      ].map((flags) => `consumer find BASE ${flags}`),
      "consumer ls BASE --names",
      "consumer ls BASE --json",
      "stream subjects BASE --json",
      "stream subjects BASE --names --sort name -R",
      "stream get BASE 3 --json",
      "stream get BASE -S BASE.a --json",
      "stream gaps BASE --json -f",
    ];
    for (const line of lines) {
      const [ours, theirs] = await Promise.all([ok(user.nats(line)), ok(user.natscli(line))]);
      expect(theirs.stdout.trim(), line).not.toBe("");
      expect(ours.stdout, line).toBe(theirs.stdout);
    }
  });

  it.each([`${ADD} --max-age 1h`, `${PULL} --filter BASE.a`])("%s --output writes the same", async (line) => {
    const user = await userWithBase();
    const [ours, theirs] = [tempPath("a.json"), tempPath("b.json")];
    await Promise.all([
      ok(user.nats(`${line} --output ${ours}`)),
      ok(user.natscli(`${line} --output ${theirs}`)),
    ]);
    expect(JSON.parse(readFileSync(ours, "utf8"))).toMatchObject(JSON.parse(readFileSync(theirs, "utf8")));
    await ok(user.nats(`${line.replace(/ --.*/, "")} --config ${theirs}`));
  });
});
