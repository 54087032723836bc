import { createInbox } from "@nats-io/nats-core";
import { Flags } from "@oclif/core";
import { BenchCommand } from "../lib/cli/bench/command.js";
import { countFlag, latencyGate, millisecondsFlag, resultFlags, sizeFlag } from "../lib/cli/bench/flags.js";
import { textFlag } from "../lib/cli/flags.js";
import { parseServers } from "../lib/client/servers.js";

export default class Latency extends BenchCommand {
  static override summary = "Measure the latency from one server to another";
  static override description =
    "Publishes on --server and subscribes on --server-b, with the same login. Latency counts from when each message was due.";
  static override otherNames = ["lat"];
  static override examples = [
    { description: "Across a cluster", command: "nats latency -s nats://n1:4222 --server-b nats://n2:4222" },
  ];
  static override flags = {
    "server-b": Flags.string({ summary: "Server to subscribe on", helpValue: "URL", required: true }),
    size: sizeFlag("Bytes in each message; 8 unless given"),
    rate: countFlag("Messages per second; 1000 unless given", 1),
    duration: millisecondsFlag("How long to run; 5s unless given"),
    histogram: textFlag("Write the percentiles to FILE.histogram, in HdrHistogram's format", "FILE"),
    ...resultFlags,
    ...latencyGate,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(Latency);
    const { size = 8, rate = 1000, duration = 5000, histogram, "server-b": farServer } = flags;
    parseServers(farServer);
    const subject = createInbox((await this.effectiveOptions()).inboxPrefix);
    await this.bench(
      "pubsub",
      subject,
      { ...flags, size, throughput: rate, duration },
      { farServer, histogramPath: histogram && `${histogram}.histogram` },
    );
  }
}
