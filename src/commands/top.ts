import { amended, integerFlag, keyFlag, requiredArg, textFlag, toggle } from "../lib/cli/flags.js";
import { ServerCommand } from "../lib/cli/server/command.js";
import { intervalFlag, watchFlags } from "../lib/cli/server/flags.js";
import { runLive } from "../lib/cli/server/live.js";
import { TopControls } from "../lib/cli/server/top-keys.js";
import { OPEN_ORDERS } from "../lib/monitor/clients.js";
import { escapeJson } from "../lib/output/escape.js";
import { delimited, topPage } from "../lib/output/server/top.js";
import { pageText } from "../lib/output/table.js";
import type { Member } from "../lib/server/deployment.js";
import { LiveDeployment } from "../lib/server/live.js";
import { Sampler } from "../lib/server/reports/top.js";
import { writeFileAtomically } from "../lib/values/atomic-file.js";
import { usageError } from "../lib/values/errors.js";
import { stringifyJson } from "../lib/values/json.js";

export default class Top extends ServerCommand {
  static override summary = "Watch the connections of one server";
  static override examples = [
    { description: "Those with the longest backlog first", command: "nats top n1 --sort pending" },
    { description: "Once, as CSV", command: "nats top n1 --output - --delimiter , --raw" },
  ];
  static override args = { name: requiredArg("The name or ID of the server") };
  static override flags = {
    sort: keyFlag("The order of the connections", OPEN_ORDERS, "cid"),
    conns: integerFlag({
      summary: "Most connections to show",
      char: "n",
      default: 1024,
      min: 1,
      max: 2 ** 30,
    }),
    interval: intervalFlag("How often to ask the server; 1 unless told", "d"),
    "max-refresh": integerFlag({
      summary: "End after this many samples; -1 for never",
      char: "r",
      min: -1,
      max: Number.MAX_SAFE_INTEGER,
    }),
    subs: toggle("Show the subscriptions of each"),
    raw: toggle("Show plain numbers", "b"),
    lookup: toggle("Look up the names of the clients' addresses"),
    output: amended(textFlag("Write one sample to this file, or to stdout for -", "FILE"), { char: "o" }),
    delimiter: textFlag("Separate the fields of --output by this", "TEXT"),
    json: watchFlags.json,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(Top);
    const { output: path, delimiter, interval = 1000 } = flags;
    if (delimiter !== undefined && (!delimiter || !path || flags.json))
      throw usageError("--delimiter needs some text and --output, and cannot go with --json");
    const controls = new TopControls({ ...flags, rates: false });
    const { settings } = controls;
    const sampler = new Sampler();

    if (path) {
      const sample = await sampler.take(await (await this.live()).member(args.name), settings);
      const text = flags.json
        ? `${escapeJson(stringifyJson(sample))}\n`
        : delimiter
          ? delimited(sample, settings, delimiter)
          : pageText(topPage(sample, settings));
      return path === "-" ? this.output.write(text) : writeFileAtomically(path, text);
    }
    await this.lasting((session) => {
      let member: Member | undefined;
      return runLive(this.output, session, {
        interval,
        isJson: flags.json,
        frames: flags["max-refresh"],
        onKey: controls.onKey,
        help: controls.help,
        async next() {
          // After a failure it is looked for again, as a restarted server has another ID.
          const known = member ?? (await new LiveDeployment(await session.lifeline.live()).member(args.name));
          member = undefined;
          const sample = await sampler.take(known, settings);
          member = known;
          return { json: sample, page: () => topPage(sample, settings) };
        },
      });
    });
  }
}
