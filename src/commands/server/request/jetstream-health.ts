import { onByDefault } from "../../../lib/cli/flags.js";
import { healthFlags, healthOptions } from "../../../lib/cli/server/flags.js";
import { RequestCommand, requestFlags, waitArg } from "../../../lib/cli/server/requesting.js";

export default class ServerRequestJetstreamHealth extends RequestCommand {
  static override summary = "Print each server's health (HEALTHZ)";
  static override otherNames = ["healthz"];
  static override examples = [
    { description: "For one account", command: "nats server request jetstream-health --account SHOP" },
  ];
  static override args = waitArg;
  static override flags = {
    ...healthFlags,
    details: onByDefault("With every fault, not just the first"),
    ...requestFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerRequestJetstreamHealth);
    await this.request("HEALTHZ", flags, { ...healthOptions(flags), details: flags.details });
  }
}
