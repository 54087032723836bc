import { onByDefault, optionalArg, textFlag, toggle } from "../../../lib/cli/flags.js";
import { RequestCommand, requestFlags, waitArg } from "../../../lib/cli/server/requesting.js";

export default class ServerRequestGateways extends RequestCommand {
  static override summary = "Print each server's gateways (GATEWAYZ)";
  static override otherNames = ["gateway", "gwy", "gatewayz"];
  static override examples = [
    {
      description: "With one account's interest",
      command: "nats server request gateways --filter-account SHOP",
    },
  ];
  static override args = {
    ...waitArg,
    "filter-name": optionalArg("Only the gateways to and from this cluster"),
  };
  static override flags = {
    accounts: toggle("With the accounts on each"),
    "filter-account": textFlag("With just this account", "NAME"),
    subscriptions: onByDefault("With the subscriptions of the --filter-account"),
    ...requestFlags,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ServerRequestGateways);
    const account = flags["filter-account"];
    const subscriptions = Boolean(account) && flags.subscriptions;
    await this.request("GATEWAYZ", flags, {
      name: args["filter-name"],
      accounts: flags.accounts || Boolean(account),
      account_name: account,
      subscriptions,
      subscriptions_detail: subscriptions,
    });
  }
}
