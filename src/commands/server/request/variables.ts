import { RequestCommand, requestFlags, waitArg } from "../../../lib/cli/server/requesting.js";

export default class ServerRequestVariables extends RequestCommand {
  static override summary = "Print each server's settings and counters (VARZ)";
  static override otherNames = ["var", "varz"];
  static override examples = [
    { description: "The version of each", command: "nats server request variables | jq -r .data.version" },
  ];
  static override args = waitArg;
  static override flags = requestFlags;

  async run(): Promise<void> {
    const { flags } = await this.input(ServerRequestVariables);
    await this.request("VARZ", flags);
  }
}
