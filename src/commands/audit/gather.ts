import { tmpdir } from "node:os";
import { join } from "node:path";
import { Flags } from "@oclif/core";
import { describeGap } from "../../lib/audit/collect/gaps.js";
import { DEFAULT_CONCURRENCY, gather } from "../../lib/audit/gather.js";
import { NatsCommand } from "../../lib/cli/command.js";
import { integerFlag, jsonFlag, onByDefault, toggle } from "../../lib/cli/flags.js";
import { interruptibly } from "../../lib/cli/interrupt.js";
import { NatsopsError, usageError } from "../../lib/values/errors.js";
import { formatSize } from "../../lib/values/size.js";
import { count } from "../../lib/values/words.js";

export default class AuditGather extends NatsCommand {
  static override summary = "Capture the state of a whole deployment into an archive";
  static override description = `Needs a user of the system account. Changes nothing on the servers, and reads no messages.

What cannot be had is recorded in the archive and named on stderr, and the exit code is 6. Ctrl-C keeps what has been captured so far. The CPU profiles run for as long as --timeout, up to 15s.`;
  static override otherNames = ["capture", "cap"];
  static override examples = [
    { description: "Capture everything", command: "nats --context sys audit gather -o incident.zip" },
    {
      description: "A quick capture, fit to send outside",
      command: "nats audit gather --no-server-profiles --redact -o share.zip",
    },
  ];
  static override flags = {
    output: Flags.string({
      char: "o",
      summary: "Archive to write; one in the temporary directory unless given",
      helpValue: "FILE",
    }),
    cluster: Flags.string({ summary: "Capture only the servers of this cluster", helpValue: "NAME" }),
    redact: toggle("Replace IP addresses, users and client names by pseudonyms"),
    concurrency: integerFlag({
      summary: "Most requests to have in flight",
      default: DEFAULT_CONCURRENCY,
      min: 1,
      max: 1024,
    }),
    "server-endpoints": onByDefault("Capture each server's monitoring endpoints"),
    "server-profiles": onByDefault("Capture each server's Go profiles"),
    "account-endpoints": onByDefault("Capture each account's monitoring endpoints"),
    streams: onByDefault("Capture each stream replica"),
    consumers: onByDefault("Capture the consumers of each stream"),
    details: onByDefault("Include subscriptions and streams in the servers' reports"),
    progress: onByDefault("Show progress on a terminal"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(AuditGather);
    if (flags.output === "-") throw usageError("an archive cannot go to stdout", "Give -o a file name.");
    const connection = await this.connectOptions();
    const bar = flags.progress ? this.output.progress : undefined;
    const result = await interruptibly((signal) =>
      gather({
        ...this.hooks,
        signal,
        connection,
        output: flags.output || join(tmpdir(), `audit-archive-${Math.floor(Date.now() / 1000)}.zip`),
        cluster: flags.cluster || undefined,
        redact: flags.redact,
        concurrency: flags.concurrency,
        include: {
          serverEndpoints: flags["server-endpoints"],
          serverProfiles: flags["server-profiles"],
          accountEndpoints: flags["account-endpoints"],
          streams: flags.streams,
          consumers: flags.consumers,
          details: flags.details,
        },
        onProgress: ({ step, done, total }) => bar?.update(step, done, total),
      }),
    );

    const { path, bytes, counts, gaps, warnings } = result;
    const found = `${count(counts.servers, "server")}, ${count(counts.accounts, "account")} and ${count(counts.streams, "stream")}`;
    const summary = `Captured ${found}: ${count(counts.artifacts, "artifact")}, ${formatSize(bytes)}`;
    await (flags.json ? this.output.json(result) : this.output.lines(summary, `Archive created at: ${path}`));
    for (const warning of [...warnings, ...gaps.map(describeGap)]) this.output.warn(warning);
    if (gaps.length > 0)
      throw new NatsopsError("partial", `the archive is incomplete: it has ${count(gaps.length, "gap")}`);
  }
}
