import { keyArgs, KvCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { fileFlag } from "../../lib/cli/messaging/bodies.js";

export default class KvPut extends KvCommand {
  static override summary = "Give a key a value";
  static override examples = [
    { description: "From an argument", command: "nats kv put CONFIG log.level debug" },
    { description: "From a file", command: "nats kv put CONFIG logo --file logo.png" },
  ];
  static override args = { ...keyArgs, value: optionalArg("The value; read from stdin unless given") };
  static override flags = { file: fileFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvPut);
    await this.write(args, flags, (store, value) => store.put(args.key, value));
  }
}
