import { bucketArg, ObjectCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag } from "../../lib/cli/flags.js";
import { settingFlags } from "../../lib/cli/jetstream/settings.js";
import { OBJECT_BUCKETS } from "../../lib/jetstream/buckets/kinds.js";

export default class ObjectEdit extends ObjectCommand {
  static override summary = "Change only the given settings of a bucket";
  static override examples = [
    { description: "Give it more room", command: "nats object edit FILES --max-bucket-size 10GB" },
  ];
  static override args = bucketArg;
  static override flags = { ...settingFlags(OBJECT_BUCKETS.schema, "edit"), json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ObjectEdit);
    await this.configure("edit", args.bucket, flags);
  }
}
