import { bucketArg, KvCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag, onByDefault, optionalArg, parsedFlag, toggle } from "../../lib/cli/flags.js";
import { follow } from "../../lib/cli/messaging/following.js";
import { JetStream } from "../../lib/jetstream/api.js";
import { Bucket } from "../../lib/jetstream/buckets/bucket.js";
import { KeyValue } from "../../lib/jetstream/buckets/kv.js";
import { parseSequence } from "../../lib/jetstream/names.js";
import type { Start } from "../../lib/jetstream/reading/feed.js";
import { entryAsJson, entryLine } from "../../lib/output/buckets/entries.js";
import { usageError } from "../../lib/values/errors.js";

export default class KvWatch extends KvCommand {
  static override summary = "Show the keys of a bucket and each change, until Ctrl-C";
  static override examples = [
    { description: "Only what changes from now on", command: "nats kv watch CONFIG 'log.>' --updates" },
  ];
  static override args = { ...bucketArg, key: optionalArg("Only these keys; * and > are wildcards") };
  static override flags = {
    history: toggle("Start with all values that are kept"),
    updates: toggle("Start with nothing"),
    revision: parsedFlag("Start at this revision", "N", parseSequence),
    deletes: onByDefault("Show deletions"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvWatch);
    const { history, updates, revision: seq } = flags;
    if ([history, updates, seq].filter(Boolean).length > 1)
      throw usageError("give one of --history, --updates and --revision");
    const start: Start = seq
      ? { at: "by_start_sequence", seq }
      : { at: history ? "all" : updates ? "new" : "last_per_subject" };
    await this.lasting(async (session) => {
      const store = await KeyValue.open(
        new Bucket(new JetStream(session.connection), this.kind, args.bucket),
      );
      const feed = await store.read(session, args.key || ">", start);
      for await (const batch of follow(this.output, session, feed, {
        title: `bucket ${args.bucket}`,
        noun: "revision",
      })) {
        const entries = batch
          .map((stored) => store.entryOf(stored))
          .filter(({ operation }) => flags.deletes || operation === "PUT");
        await (flags.json
          ? this.output.jsonLines(entries.map((entry) => entryAsJson(entry)))
          : this.output.eachLine(entries.map(entryLine)));
      }
    });
  }
}
