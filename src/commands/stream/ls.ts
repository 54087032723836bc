import { jsonFlag, parsedFlag, toggle } from "../../lib/cli/flags.js";
import { assertComplete, JetStreamCommand } from "../../lib/cli/jetstream/command.js";
import { byName, listStreams, streamNames } from "../../lib/jetstream/lists.js";
import { streamsTable } from "../../lib/output/jetstream/streams.js";
import { checkSubject } from "../../lib/values/subjects.js";
import { count } from "../../lib/values/words.js";

export default class StreamLs extends JetStreamCommand {
  static override summary = "List the streams";
  static override otherNames = ["list", "l"];
  static override examples = [
    { description: "Which stream stores a subject?", command: "nats stream ls --subject orders.new" },
  ];
  static override flags = {
    subject: parsedFlag("Only streams that could store this subject", "SUBJECT", checkSubject),
    names: toggle("Only the names, of all streams", "n"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(StreamLs);
    const api = await this.jetStream();
    if (flags.names) return this.output.names(await streamNames(api, flags.subject), flags.json);

    const listing = await listStreams(api, flags.subject);
    const streams = listing.items.filter(({ config }) => this.isListed(config.name));
    const hidden = listing.items.length - streams.length;
    const offline = [...listing.unavailable.keys()].filter((name) => this.isListed(name));
    if (flags.json)
      await this.output.json([...streams.map(({ config }) => config.name), ...offline].sort(byName));
    else if (streams.length > 0) await this.output.table(streamsTable(streams));
    else if (offline.length === 0)
      await this.output.lines(
        `No streams${hidden > 0 ? `; --all shows ${count(hidden, "internal one")}` : ""}`,
      );
    assertComplete(this.output, listing, "stream");
  }
}
