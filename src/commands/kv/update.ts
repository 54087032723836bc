import { keyArgs, KvCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag, requiredArg } from "../../lib/cli/flags.js";
import { MAX_UINT64, parseInt64 } from "../../lib/values/integer.js";

export default class KvUpdate extends KvCommand {
  static override summary = "Give a key a value, if it is still at a revision";
  static override examples = [
    {
      description: "Unless it has changed since revision 7",
      command: "nats kv update CONFIG log.level info 7",
    },
  ];
  static override args = {
    ...keyArgs,
    value: requiredArg("The value"),
    revision: requiredArg("The revision that it must be at"),
  };
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvUpdate);
    const revision = parseInt64(args.revision, 0, MAX_UINT64);
    await this.write(args, flags, (store, value) => store.update(args.key, value, revision));
  }
}
