import { onByDefault } from "../../../lib/cli/flags.js";
import { CheckCommand, checkFlags, nameFlag, secondsFlag } from "../../../lib/cli/server/checking.js";
import { checkCredential } from "../../../lib/server/checks/client.js";
import { limitsOf } from "../../../lib/server/checks/verdict.js";

export default class ServerCheckCredential extends CheckCommand {
  static override summary = "Check when a credentials file expires";
  static override connectionFlags = "none" as const;
  static override examples = [
    {
      description: "Warn a month ahead",
      command:
        "nats server check credential --credential app.creds --validity-warn 30d --validity-critical 7d",
    },
  ];
  static override flags = {
    credential: nameFlag("The file", "FILE"),
    "validity-warn": secondsFlag("Warn if it expires this soon"),
    "validity-critical": secondsFlag("Critical if it expires this soon"),
    "require-expiry": onByDefault("Critical if it never expires"),
    ...checkFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerCheckCredential);
    const validity = limitsOf(flags["validity-warn"], flags["validity-critical"]);
    await this.check(flags, ["credential", "Credential"], (verdict) =>
      checkCredential(verdict, flags.credential, validity, flags["require-expiry"]),
    );
  }
}
