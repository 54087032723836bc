import { Flags } from "@oclif/core";
import { ContextCommand } from "../../lib/cli/context-command.js";
import { jsonFlag, toggle } from "../../lib/cli/flags.js";
import { problemOf, reportSettings, type SettingsReport } from "../../lib/client/settings/report.js";
import { resolveContext } from "../../lib/client/settings/resolve.js";
import { showContexts } from "../../lib/output/context/list.js";
import { NatsopsError } from "../../lib/values/errors.js";
import { count } from "../../lib/values/words.js";

export default class ContextLs extends ContextCommand {
  static override summary = "List the contexts";
  static override description =
    "The selected one has a star. A broken one is named on stderr, and the exit code is 6.";
  static override otherNames = ["list", "l"];
  static override examples = [
    { description: "See them all", command: "nats context ls" },
    { description: "One name a line, for scripts", command: "nats context ls --names" },
  ];
  static override flags = {
    names: toggle("Print only the names"),
    completion: Flags.boolean({
      summary: "Print name:description, for shell completion",
      hidden: true,
      default: false,
    }),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ContextLs);
    const names = await this.store.names();
    const reports: SettingsReport[] = [];
    for (const name of names) {
      const problem = await problemOf(async () => {
        reports.push(reportSettings(resolveContext(await this.store.load(name), process.env)));
      });
      if (problem && !flags.completion) this.output.warn(problem.message);
    }

    await showContexts(this.output, reports, await this.store.selected(), flags);
    const broken = names.length - reports.length;
    if (broken > 0 && !flags.completion)
      throw new NatsopsError("partial", `${count(broken, "context")} could not be read`);
  }
}
