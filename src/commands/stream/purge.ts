import { parsedFlag } from "../../lib/cli/flags.js";
import { streamArg } from "../../lib/cli/jetstream/command.js";
import { RemovingCommand, removingFlags } from "../../lib/cli/jetstream/removing.js";
import { confirm } from "../../lib/cli/prompts.js";
import { countPurged } from "../../lib/jetstream/messages.js";
import { parseSequence } from "../../lib/jetstream/names.js";
import { showAsset } from "../../lib/output/jetstream/asset.js";
import { usageError } from "../../lib/values/errors.js";
import { MAX_UINT64, parseInt64 } from "../../lib/values/integer.js";
import { checkSubject } from "../../lib/values/subjects.js";
import { count } from "../../lib/values/words.js";

export default class StreamPurge extends RemovingCommand {
  static override summary = "Remove the messages of streams";
  static override examples = [
    {
      description: "All but the last 100 of a subject",
      command: "nats stream purge ORDERS --subject orders.test --keep 100",
    },
    { description: "Empty many at once", command: "nats stream purge --match 'TEST_*' --force" },
  ];
  static override args = streamArg;
  static override flags = {
    subject: parsedFlag("Only messages with this subject", "SUBJECT", checkSubject),
    seq: parsedFlag("Only messages before this sequence", "SEQUENCE", parseSequence),
    keep: parsedFlag("Keep this many of the newest", "N", (text) => parseInt64(text, 0, MAX_UINT64)),
    ...removingFlags,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(StreamPurge);
    if (flags.seq && flags.keep) throw usageError("--seq cannot go with --keep");
    const request = { filter: flags.subject, seq: flags.seq, keep: flags.keep };
    const streams = await this.streams(args.stream, flags);
    for (const stream of streams) this.warnOfBucket(stream);

    const [only] = streams;
    if (only && flags.match === undefined && !flags["dry-run"]) {
      await confirm(`purge ${only.title}`, flags.force);
      const purged = await only.purge(request);
      if (!flags.json) await this.output.lines(`Purged ${count(purged, "message")} from ${only.name}`, "");
      return showAsset(this.output, await only.info(), { json: flags.json, stateOnly: true });
    }
    await this.removeEach(streams, flags, {
      verb: "purge",
      foresee: (stream) => countPurged(stream, request),
      perform: (stream) => stream.purge(request),
    });
  }
}
