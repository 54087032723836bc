import { KvCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag, optionalArg, toggle } from "../../lib/cli/flags.js";
import type { Entry } from "../../lib/jetstream/buckets/kv.js";
import { entryAsJson, showEntries } from "../../lib/output/buckets/entries.js";
import { usageError } from "../../lib/values/errors.js";

export default class KvLs extends KvCommand {
  static override summary = "List the buckets, or the keys of one";
  static override otherNames = ["list"];
  static override examples = [
    { description: "The buckets", command: "nats kv ls" },
    { description: "Some keys, with their values", command: "nats kv ls CONFIG 'log.>' --display-value" },
  ];
  static override args = {
    bucket: optionalArg("Name of the bucket"),
    key: optionalArg("Only these keys; * and > are wildcards"),
  };
  static override flags = {
    names: toggle("Only the names", "n"),
    verbose: toggle("With each key's revision and time", "v"),
    "display-value": toggle("With each key's value too"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvLs);
    const { json, "display-value": withValues } = flags;
    const isDetailed = flags.verbose || withValues;
    if (isDetailed && (flags.names || args.bucket === undefined))
      throw usageError(
        "--verbose and --display-value are for the keys of a bucket, and cannot go with --names",
      );
    if (args.bucket === undefined) return this.listBuckets(flags);

    const batches = this.output.whileRead(
      (await this.store(args.bucket)).entries(args.key || ">", withValues),
    );
    if (!json && !isDetailed) {
      for await (const batch of batches)
        await this.output.names(
          batch.map(({ key }) => key),
          false,
        );
    } else if (json) {
      await this.output.jsonBatches(batches, (entry) =>
        isDetailed ? entryAsJson(entry, withValues) : entry.key,
      );
    } else {
      const entries: Entry[] = [];
      for await (const batch of batches) entries.push(...batch);
      await showEntries(this.output, `Keys in ${args.bucket}`, entries, false, withValues);
    }
  }
}
