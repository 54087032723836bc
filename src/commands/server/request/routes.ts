import { toggle } from "../../../lib/cli/flags.js";
import { RequestCommand, requestFlags, waitArg } from "../../../lib/cli/server/requesting.js";

export default class ServerRequestRoutes extends RequestCommand {
  static override summary = "Print each server's routes (ROUTEZ)";
  static override otherNames = ["route", "routez"];
  static override examples = [
    { description: "Of one server", command: "nats server request routes --name n1" },
  ];
  static override args = waitArg;
  static override flags = { subscriptions: toggle("With their subscriptions"), ...requestFlags };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerRequestRoutes);
    const { subscriptions } = flags;
    await this.request("ROUTEZ", flags, { subscriptions, subscriptions_detail: subscriptions });
  }
}
