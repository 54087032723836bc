import { bucketArg, KvCommand } from "../../lib/cli/buckets/command.js";
import { forceFlag, jsonFlag } from "../../lib/cli/flags.js";
import { confirm } from "../../lib/cli/prompts.js";
import { count } from "../../lib/values/words.js";

export default class KvCompact extends KvCommand {
  static override summary = "Remove what is left of deleted keys";
  static override description = `The mark of a deletion stays for 30 minutes, so that watchers who are behind still hear of it.`;
  static override examples = [
    { description: "Reclaim their room", command: "nats kv compact CONFIG --force" },
  ];
  static override args = bucketArg;
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvCompact);
    const store = await this.store(args.bucket);
    await confirm(`remove the history of the deleted keys in ${args.bucket}`, flags.force);
    const keys = await store.compact();
    await this.done(
      flags.json,
      { bucket: args.bucket, keys },
      `The history of ${count(keys, "deleted key")} is gone; marks newer than 30m stay`,
    );
  }
}
