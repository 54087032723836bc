import { bucketArg, ObjectCommand } from "../../lib/cli/buckets/command.js";
import { forceFlag, jsonFlag } from "../../lib/cli/flags.js";
import { confirm } from "../../lib/cli/prompts.js";
import { showBucket } from "../../lib/output/buckets/bucket.js";

export default class ObjectSeal extends ObjectCommand {
  static override summary = "Close a bucket to all change, for ever";
  static override examples = [
    { description: "Keep a release as it is", command: "nats object seal FILES --force" },
  ];
  static override args = bucketArg;
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ObjectSeal);
    const bucket = await this.bucket(args.bucket);
    const { config } = await bucket.info();
    await confirm(`seal bucket ${bucket.name}, which cannot be undone`, flags.force);
    await showBucket(
      this.output,
      this.kind,
      await bucket.stream.update({ ...config, sealed: true }),
      flags.json,
    );
  }
}
