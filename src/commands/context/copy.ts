import { ContextCommand, savingFlags } from "../../lib/cli/context-command.js";
import { requiredArg } from "../../lib/cli/flags.js";
import { NatsopsError } from "../../lib/values/errors.js";

export default class ContextCopy extends ContextCommand {
  static override summary = "Copy a context, changing what the connection flags say";
  static override otherNames = ["cp"];
  static override connectionFlags = "stored" as const;
  static override examples = [
    {
      description: "The same servers, as another user",
      command: "nats context copy prod prod-app --creds app.creds",
    },
  ];
  static override args = { source: requiredArg("Context to copy"), name: requiredArg("Name of the copy") };
  static override flags = savingFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(ContextCopy);
    const source = await this.store.load(args.source);
    if (this.store.has(args.name)) throw new NatsopsError("failed", `context "${args.name}" already exists`);
    await this.save(args.name, source.document, flags);
  }
}
