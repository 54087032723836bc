import { onByDefault, textFlag } from "../../../lib/cli/flags.js";
import { RequestCommand, requestFlags } from "../../../lib/cli/server/requesting.js";

export default class ServerRequestIpqueue extends RequestCommand {
  static override summary = "Print each server's internal queues (IPQUEUESZ)";
  static override otherNames = ["ipq", "ipqueuesz"];
  static override examples = [
    {
      description: "The Raft queues that are not empty",
      command: "nats server request ipqueue --no-all --filter RAFT",
    },
  ];
  static override flags = {
    all: onByDefault("Also the empty ones"),
    filter: textFlag("Only those with this in their name", "TEXT"),
    ...requestFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerRequestIpqueue);
    await this.request("IPQUEUESZ", flags, { all: flags.all, filter: flags.filter });
  }
}
