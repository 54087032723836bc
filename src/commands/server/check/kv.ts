import { textFlag } from "../../../lib/cli/flags.js";
import { amountFlag, CheckCommand, checkFlags, nameFlag } from "../../../lib/cli/server/checking.js";
import { JetStream } from "../../../lib/jetstream/api.js";
import { Bucket } from "../../../lib/jetstream/buckets/bucket.js";
import { KV_BUCKETS } from "../../../lib/jetstream/buckets/kinds.js";
import { checkKeyValue } from "../../../lib/server/checks/assets.js";
import { limitsOf } from "../../../lib/server/checks/verdict.js";

export default class ServerCheckKv extends CheckCommand {
  static override summary = "Check a key-value bucket";
  static override examples = [
    { description: "A key that must be there", command: "nats server check kv --bucket CONFIG --key leader" },
  ];
  static override flags = {
    bucket: nameFlag("The bucket"),
    key: textFlag("Critical unless this key has a value", "KEY"),
    "values-warn": amountFlag("Warn at this many values; this few, if the critical limit is the lower"),
    "values-critical": amountFlag(
      "Critical at this many values; this few, if the critical limit is the lower",
    ),
    ...checkFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerCheckKv);
    await this.check(flags, ["kv", flags.bucket], async (verdict) => {
      const bucket = new Bucket(new JetStream(await this.connect()), KV_BUCKETS, flags.bucket);
      await checkKeyValue(
        verdict,
        bucket,
        limitsOf(flags["values-warn"], flags["values-critical"], 0),
        flags.key,
      );
    });
  }
}
