import { forceFlag, jsonFlag, requiredArg } from "../../../lib/cli/flags.js";
import { confirm } from "../../../lib/cli/prompts.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { streamsPreview } from "../../../lib/output/server/jetstream.js";
import { MetaCluster } from "../../../lib/server/operations/meta.js";
import { checkLiteralSubject } from "../../../lib/values/subjects.js";

export default class ServerAccountPurge extends ServerCommand {
  static override summary = "Delete every stream and consumer of an account";
  static override examples = [
    { description: "See what it would delete, and be asked", command: "nats server account purge SHOP" },
  ];
  static override args = { account: requiredArg("Its name, or its public key in operator mode") };
  static override flags = { force: forceFlag, json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServerAccountPurge);
    const account = checkLiteralSubject(args.account);
    const cluster = new MetaCluster(await this.live());
    if (!flags.force) {
      const survey = await cluster.replicas({ account });
      this.output.preview([streamsPreview("To be deleted", survey.replicas)]);
      for (const line of survey.missing) this.output.warn(`${line}; it may hold more`);
    }
    await confirm(`delete all JetStream data of account ${account}`, flags.force);
    await cluster.purge(account);
    await (flags.json
      ? this.output.json({ account, initiated: true })
      : this.output.lines(`The purge of account ${account} has begun`));
  }
}
