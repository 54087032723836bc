import { keyArgs, KvCommand } from "../../lib/cli/buckets/command.js";
import { durationFlag, forceFlag, jsonFlag } from "../../lib/cli/flags.js";
import { confirm } from "../../lib/cli/prompts.js";
import { checkKey } from "../../lib/jetstream/buckets/kv.js";

export default class KvPurge extends KvCommand {
  static override summary = "Delete a key and its history";
  static override examples = [
    { description: "Leave no earlier value", command: "nats kv purge CONFIG db.password --force" },
  ];
  static override args = keyArgs;
  static override flags = {
    ttl: durationFlag({ summary: "How long the mark of the deletion stays" }),
    force: forceFlag,
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvPurge);
    const { bucket, key } = args;
    const store = await this.store(bucket);
    await confirm(`purge key ${store.titleOf(checkKey(key))} and its history`, flags.force);
    await this.done(
      flags.json,
      { bucket, key, revision: await store.purge(key, flags.ttl) },
      `Purged key ${store.titleOf(key)}`,
    );
  }
}
