import { bucketArg, KvCommand } from "../../lib/cli/buckets/command.js";
import { forceFlag, jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { confirm } from "../../lib/cli/prompts.js";
import { checkKey } from "../../lib/jetstream/buckets/kv.js";

export default class KvDel extends KvCommand {
  static override summary = "Delete a key, or a whole bucket";
  static override otherNames = ["rm"];
  static override examples = [
    { description: "A key, whose history stays", command: "nats kv del CONFIG log.level --force" },
  ];
  static override args = { ...bucketArg, key: optionalArg("The key; without it, the bucket") };
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvDel);
    const { bucket, key } = args;
    if (key === undefined) return this.removeBucket(bucket, flags);
    const store = await this.store(bucket);
    await confirm(`delete key ${store.titleOf(checkKey(key))}`, flags.force);
    await this.done(
      flags.json,
      { bucket, key, revision: await store.delete(key) },
      `Deleted key ${store.titleOf(key)}`,
    );
  }
}
