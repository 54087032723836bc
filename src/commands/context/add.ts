import { ContextCommand, savingFlags } from "../../lib/cli/context-command.js";
import { requiredArg } from "../../lib/cli/flags.js";
import { namedContext } from "../../lib/client/settings/resolve.js";

export default class ContextAdd extends ContextCommand {
  static override summary = "Create a context, or change one";
  static override description = `Stores the connection flags and NATS_* variables that are set. In a context that exists, the other settings stay, and an empty flag clears one. A new context starts from the one given with --context, if any.

Credentials can be paths or references: file://PATH, env://VARIABLE, op://VAULT/ITEM/FIELD (1Password) or nsc://OPERATOR/ACCOUNT/USER.`;
  static override otherNames = ["create", "save"];
  static override connectionFlags = "stored" as const;
  static override examples = [
    {
      description: "Store a connection and use it from now on",
      command: "nats context add prod -s tls://nats.example.com --creds sys.creds --select",
    },
    { description: "Clear one setting", command: "nats context add prod --js-domain=" },
  ];
  static override args = { name: requiredArg("Name of the context") };
  static override flags = savingFlags;

  async run(): Promise<void> {
    const { args, flags } = await this.input(ContextAdd);
    const template = namedContext(this.given, process.env);
    let base;
    if (this.store.has(args.name)) base = await this.store.load(args.name);
    else if (template && template !== args.name) base = await this.store.loadNameOrFile(template);
    await this.save(args.name, base?.document ?? {}, flags);
  }
}
