import { toggle } from "../../../lib/cli/flags.js";
import { RequestCommand, requestFlags, waitArg } from "../../../lib/cli/server/requesting.js";

export default class ServerRequestLeafnodes extends RequestCommand {
  static override summary = "Print each server's leaf connections (LEAFZ)";
  static override otherNames = ["leaf", "leafz"];
  static override examples = [
    { description: "With what they subscribe to", command: "nats server request leafnodes --subscriptions" },
  ];
  static override args = waitArg;
  static override flags = { subscriptions: toggle("With their subscriptions"), ...requestFlags };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerRequestLeafnodes);
    await this.request("LEAFZ", flags, { subscriptions: flags.subscriptions });
  }
}
