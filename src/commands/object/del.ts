import { bucketArg, ObjectCommand } from "../../lib/cli/buckets/command.js";
import { forceFlag, jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { confirm } from "../../lib/cli/prompts.js";
import { formatSize } from "../../lib/values/size.js";

export default class ObjectDel extends ObjectCommand {
  static override summary = "Delete an object, or a whole bucket";
  static override otherNames = ["rm"];
  static override examples = [
    { description: "One object", command: "nats object del FILES report.pdf --force" },
  ];
  static override args = { ...bucketArg, name: optionalArg("Name of the object; without it, the bucket") };
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ObjectDel);
    const { bucket, name } = args;
    if (name === undefined) return this.removeBucket(bucket, flags);
    const store = await this.store(bucket);
    const info = await store.info(name);
    await confirm(`delete object ${store.titleOf(name)} of ${formatSize(Number(info.size))}`, flags.force);
    await store.delete(info);
    await this.done(flags.json, { bucket, name, deleted: true }, `Deleted object ${store.titleOf(name)}`);
  }
}
