import { parsedFlag, textFlag, toggle } from "../../../lib/cli/flags.js";
import { pageFlags, RequestCommand, requestFlags, waitArg } from "../../../lib/cli/server/requesting.js";
import { checkLiteralSubject } from "../../../lib/values/subjects.js";

export default class ServerRequestSubscriptions extends RequestCommand {
  static override summary = "Print each server's subscriptions (SUBSZ)";
  static override otherNames = ["sub", "subsz"];
  static override examples = [
    {
      description: "Who would get this message?",
      command: "nats server request subscriptions --detail --filter-subject orders.new",
    },
  ];
  static override args = waitArg;
  static override flags = {
    detail: toggle("List them, and not just count them"),
    "filter-account": textFlag("Only those of this account", "NAME"),
    "filter-subject": parsedFlag(
      "List only those that would get a message on this subject",
      "SUBJECT",
      checkLiteralSubject,
    ),
    ...pageFlags,
    ...requestFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerRequestSubscriptions);
    const test = flags["filter-subject"];
    await this.request("SUBSZ", flags, {
      subscriptions: flags.detail || Boolean(test),
      account: flags["filter-account"],
      test,
    });
  }
}
