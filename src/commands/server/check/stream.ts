import {
  CheckCommand,
  checkFlags,
  flagsOfLimits,
  givenLimits,
  nameFlag,
} from "../../../lib/cli/server/checking.js";
import { JetStream } from "../../../lib/jetstream/api.js";
import { STREAM_LIMITS } from "../../../lib/jetstream/health/stream.js";
import { checkName } from "../../../lib/jetstream/names.js";
import { Stream } from "../../../lib/jetstream/stream.js";
import { checkStream } from "../../../lib/server/checks/assets.js";

export default class ServerCheckStream extends CheckCommand {
  static override summary = "Check a stream's replicas, content, sources and mirror";
  static override description =
    "A limit that no flag gives is read from the stream's metadata, as in io.nats.monitor.lag-critical.";
  static override examples = [
    {
      description: "A stream of three replicas",
      command: "nats server check stream --stream ORDERS --peer-expect 3 --peer-lag-critical 100",
    },
  ];
  static override flags = {
    stream: nameFlag("The stream"),
    ...flagsOfLimits(STREAM_LIMITS, {
      "peer-expect": "How many replicas it must have; a replicated stream needs this",
      "peer-lag-critical": "Critical if a replica is more operations behind",
      "peer-seen-critical": "Critical if a replica has been silent for longer",
      "msgs-warn": "Warn at this few messages",
      "msgs-critical": "Critical at this few messages",
      "subjects-warn": "Warn at this many subjects; this few, unless the critical limit is higher",
      "subjects-critical": "Critical at this many subjects; this few, if the warning limit is higher",
      "min-sources": "Critical with fewer sources",
      "max-sources": "Critical with more sources",
      "lag-critical": "Critical if it is this many messages behind a source or its origin",
      "seen-critical": "Critical if a source or its origin has been silent this long",
    }),
    ...checkFlags,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerCheckStream);
    await this.check(flags, ["stream", flags.stream], async (verdict) => {
      const stream = new Stream(new JetStream(await this.connect()), checkName(flags.stream));
      checkStream(verdict, await stream.info(), givenLimits(STREAM_LIMITS, flags));
    });
  }
}
