import { parsedFlag, repeatable, textFlag } from "../../../lib/cli/flags.js";
import { CheckCommand, checkFlags, nameFlag, secondsFlag } from "../../../lib/cli/server/checking.js";
import type { Headers } from "../../../lib/client/message.js";
import { checkRequest } from "../../../lib/server/checks/client.js";
import { limitsOf } from "../../../lib/server/checks/verdict.js";
import { usageError } from "../../../lib/values/errors.js";
import { parsePattern } from "../../../lib/values/pattern.js";
import { checkLiteralSubject } from "../../../lib/values/subjects.js";

function fieldsOf(pairs: readonly string[] = []): Headers["fields"] {
  return pairs.map((pair) => {
    const [, name, value = ""] = /^([^=:]+)[=:](.*)$/s.exec(pair) ?? [];
    if (!name) throw usageError("a header must be written as NAME=VALUE");
    return [name, value.trim()];
  });
}

export default class ServerCheckRequest extends CheckCommand {
  static override summary = "Check that a service answers, and how";
  static override otherNames = ["req"];
  static override examples = [
    {
      description: "A reply that must say ok within a second",
      command: "nats server check request --subject orders.health --match-payload ok --response-critical 1s",
    },
  ];
  static override flags = {
    subject: nameFlag("Where to ask", "SUBJECT"),
    payload: textFlag("The body of the request", "TEXT"),
    headers: repeatable("Send this header", "NAME=VALUE"),
    "match-payload": parsedFlag("Critical unless the reply matches", "REGEX", parsePattern),
    "match-headers": repeatable("Critical unless the reply has this header", "NAME=VALUE"),
    "response-warn": secondsFlag("Warn if the reply takes longer"),
    "response-critical": secondsFlag("Critical if the reply takes longer"),
    ...checkFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerCheckRequest);
    const check = {
      subject: checkLiteralSubject(flags.subject),
      payload: flags.payload,
      fields: fieldsOf(flags.headers),
      body: flags["match-payload"],
      wantedFields: fieldsOf(flags["match-headers"]),
      time: limitsOf(flags["response-warn"], flags["response-critical"]),
    };
    await this.check(flags, ["request", flags.subject], async (verdict) =>
      checkRequest(verdict, await this.connect(), check),
    );
  }
}
