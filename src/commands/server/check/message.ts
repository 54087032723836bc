import { parsedFlag, toggle } from "../../../lib/cli/flags.js";
import { CheckCommand, checkFlags, nameFlag, secondsFlag } from "../../../lib/cli/server/checking.js";
import { JetStream } from "../../../lib/jetstream/api.js";
import { checkName } from "../../../lib/jetstream/names.js";
import { Stream } from "../../../lib/jetstream/stream.js";
import { checkMessage } from "../../../lib/server/checks/assets.js";
import { limitsOf } from "../../../lib/server/checks/verdict.js";
import { parsePattern } from "../../../lib/values/pattern.js";
import { checkSubject } from "../../../lib/values/subjects.js";

export default class ServerCheckMessage extends CheckCommand {
  static override summary = "Check the last message on a subject of a stream";
  static override examples = [
    {
      description: "A heartbeat that must be fresh",
      command: "nats server check message --stream JOBS --subject jobs.heartbeat --age-critical 5m",
    },
  ];
  static override flags = {
    stream: nameFlag("The stream"),
    subject: parsedFlag("The subject; any unless given", "SUBJECT", checkSubject),
    "age-warn": secondsFlag("Warn if it is older"),
    "age-critical": secondsFlag("Critical if it is older"),
    content: parsedFlag(
      "Critical unless its body matches; it must not be empty unless given",
      "REGEX",
      parsePattern,
    ),
    "body-timestamp": toggle("Take its time from its body, as seconds since 1970"),
    ...checkFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerCheckMessage);
    const { subject = ">", content = /./, "body-timestamp": isBodyTime } = flags;
    await this.check(flags, ["message", "Stream Message"], async (verdict) => {
      const stream = new Stream(new JetStream(await this.connect()), checkName(flags.stream));
      await checkMessage(verdict, stream, {
        subject,
        content,
        isBodyTime,
        age: limitsOf(flags["age-warn"], flags["age-critical"]),
      });
    });
  }
}
