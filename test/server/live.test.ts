import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { ApiTraffic } from "../../src/lib/server/reports/api-traffic.js";
import { bareClient } from "../support/analysis.js";
import { inTerminal, ok } from "../support/cli.js";
import { tempPath } from "../support/files.js";
import { userAt } from "../support/jetstream.js";
import { sharedSandbox, startServer, SYSTEM_CONFIG } from "../support/servers.js";
import { hasTerminal } from "../support/tools.js";
import { eventually } from "../support/wait.js";

const shared = sharedSandbox({ leafs: 1 });
const [ENTER, HOME, LEAVE] = ["\u001B[?1049h", "\u001B[H", "\u001B[?7h\u001B[?25h\u001B[?1049l"];
let system, app;

beforeAll(async () => {
  [system, app] = [await userAt(shared.systemUrl), await userAt(shared.url)];
  await (await bareClient(shared.url, "=a,b\u001B[31m")).send("SUB watched 1");
});

describe.skipIf(!hasTerminal)("on a terminal", () => {
  it.concurrent.each([
    ["server watch servers -d 0.1 --sort name -n 1", /Top 1 of 2 servers by name[^]*│ leaf1 /, "q"],
    ["server watch jetstream -d 0.1", /HA Assets/, "\u0003"],
    ["server watch accounts -d 0.1", /│ APP1 +│ 2 +│ 2 /, "q"],
    ["server report queues --watch 0.1 --all --top 0", /… \d+ more lines/, "q"],
  ])("%s redraws in place, and leaves it as it was", async (line, pattern, key) => {
    const session = system.terminal(line, { rows: 15, then: "echo exit $?; stty -a" });
    await eventually(() => expect(session.stdout().split(HOME).length).toBeGreaterThan(2));
    await session.answer(pattern, key);
    const { stdout } = await session.ended;
    const [before, frames, after] = stdout.split(ENTER).flatMap((part) => part.split(LEAVE));
    expect(before).toBe("");
    expect(Math.max(...frames.split(HOME).map((frame) => frame.split("\n").length))).toBeLessThanOrEqual(15);
    expect(after).toMatch(/exit 0[^]* icanon .* echo /);
  });

  it("top takes its keys, and shows a stranger's name as text", async () => {
    const session = system.terminal("top n1 -d 0.1");
    await session.answer(/=a,b\\u001b\[31m/, " s");
    await session.answer(/MSGS_TO\/S[^]*watched/, "osubq\u007Fs\rn1\r");
    await session.answer(/Polled: 1 of[^]*sort \(subs\)/, "q");
    expect((await ok(session.ended)).stdout.endsWith(LEAVE)).toBe(true);
  });

  it("names a server for as long as it is silent", async () => {
    const session = system.terminal("server watch servers -d 0.1");
    await session.shown("2 servers");
    process.kill(shared.servers[1].pid, "SIGSTOP");
    await session.shown(/! server leaf1: it did not answer/);
    process.kill(shared.servers[1].pid, "SIGCONT");
    await session.answer(/it did not answer[^]*2 servers/, "q");
    await ok(session.ended);
  });
});

it.skipIf(!hasTerminal)("a lost connection is a note on the screen, and not written across it", async () => {
  const server = await startServer(SYSTEM_CONFIG);
  const session = inTerminal(`top ${server.name} -d 0.1 -s sys:sys@${server.address}`);
  await session.shown("Polled");
  process.kill(server.pid, "SIGKILL");
  await session.answer(/! .*(lost the connection|cannot connect)/, "q");
  expect((await ok(session.ended)).stdout).not.toContain("nats: ");
});

describe("in a pipe", () => {
  it("top prints each sample, with rates from the second on", async () => {
    const { lines } = await ok(system.nats("top n1 -r 2 -d 0.05 -j --lookup"));
    expect([lines.length, lines[0].rates, lines[1].rates.in_msgs > 0]).toEqual([2, null, true]);
    expect(lines[0].connections[0].host).toMatch(/^[a-z].*:\d+$/);
  });

  it("top saves one sample", async () => {
    const file = tempPath("top.csv");
    await ok(system.nats(`top n1 -o ${file} --delimiter , --raw --subs`));
    expect(readFileSync(file, "utf8")).toMatch(
      /^HOST,CID,NAME,SUBS,[^]*^127\.0\.0\.1:\d+,\d+,"'=a,b\\u001b\[31m",1,0,.*,watched$/m,
    );
  });

  it("counts API requests by account and asset, until it is stopped", async () => {
    const watching = system.start("server watch api requests -j -d 0.05 --account ^APP");
    await eventually(async () => {
      await app.info("S.C");
      expect(watching.stdout()).toMatch(
        '"type":"consumer_info_request","account":"APP1","stream":"S","consumer":"C"',
      );
    });
    watching.child.kill("SIGINT");
    await ok(watching.ended);
  });
});

it("API requests leave the window, and stay in the total", () => {
  const traffic = new ApiTraffic({ window: 10_000, recordsConsumers: false });
  for (const [time, consumer] of [
    [0, "A"],
    [6000, "B"],
  ])
    traffic.add({ subject: `$JS.API.CONSUMER.MSG.NEXT.S.${consumer}`, fields: [] }, time);
  expect(traffic.at(12_000)).toEqual([
    { type: "consumer_msg_next_request", account: null, stream: "S", consumer: null, count: 2, recent: 1 },
  ]);
});
