import { textFlag } from "../../../lib/cli/flags.js";
import { RequestCommand, requestFlags, waitArg } from "../../../lib/cli/server/requesting.js";

export default class ServerRequestAccounts extends RequestCommand {
  static override summary = "Print each server's accounts (ACCOUNTZ)";
  static override otherNames = ["accountz", "acct"];
  static override examples = [
    { description: "One in full", command: "nats server request accounts --account SHOP" },
  ];
  static override args = waitArg;
  static override flags = { account: textFlag("The details of this account", "NAME"), ...requestFlags };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerRequestAccounts);
    await this.request("ACCOUNTZ", flags, { account: flags.account });
  }
}
