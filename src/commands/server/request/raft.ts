import { textFlag } from "../../../lib/cli/flags.js";
import { RequestCommand, requestFlags } from "../../../lib/cli/server/requesting.js";

export default class ServerRequestRaft extends RequestCommand {
  static override summary = "Print the state of each server's Raft groups (RAFTZ)";
  static override otherNames = ["raftz"];
  static override examples = [
    { description: "The groups of one account", command: "nats server request raft --account SHOP" },
  ];
  static override flags = {
    account: textFlag("Those of this account, and not the meta group", "NAME"),
    group: textFlag("Only this group", "NAME"),
    ...requestFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerRequestRaft);
    await this.request("RAFTZ", flags, { account: flags.account, group: flags.group });
  }
}
