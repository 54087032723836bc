import { keyArgs, KvCommand } from "../../lib/cli/buckets/command.js";
import { durationFlag, jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { fileFlag } from "../../lib/cli/messaging/bodies.js";

export default class KvCreate extends KvCommand {
  static override summary = "Give a key a value, unless it has one";
  static override examples = [
    { description: "Take a lock for a minute", command: "nats kv create LOCKS deploy host1 --ttl 1m" },
  ];
  static override args = { ...keyArgs, value: optionalArg("The value; read from stdin unless given") };
  static override flags = {
    ttl: durationFlag({ summary: "How long the key stays; the bucket needs a --marker-ttl" }),
    file: fileFlag,
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvCreate);
    await this.write(args, flags, (store, value) => store.create(args.key, value, flags.ttl));
  }
}
