import { Flags, type Interfaces } from "@oclif/core";
import type { Analysis } from "../../lib/audit/checks/analysis.js";
import { Policy } from "../../lib/audit/checks/policy.js";
import { analyze } from "../../lib/audit/checks/run.js";
import { type Overview, overviewOf } from "../../lib/audit/overview.js";
import { formatFlag, limitFlags, limitsOf, policyFlags, skipFlag } from "../../lib/cli/audit/flags.js";
import { distinctFiles, withIndex } from "../../lib/cli/audit/indexing.js";
import { withReportFiles } from "../../lib/cli/audit/reports.js";
import { NatsCommand } from "../../lib/cli/command.js";
import { integerFlag, jsonFlag, optionalArg, textFlag, toggle } from "../../lib/cli/flags.js";
import { analysisLines } from "../../lib/output/audit/analysis.js";
import { analysisJunit } from "../../lib/output/audit/junit.js";
import { analysisMarkdown } from "../../lib/output/audit/markdown.js";
import { reportPage } from "../../lib/output/audit/report/page.js";
import { formatDuration } from "../../lib/values/duration.js";
import { NatsopsError, usageError } from "../../lib/values/errors.js";
import { stringifyJson } from "../../lib/values/json.js";
import { abridge, count } from "../../lib/values/words.js";

const GATES = { fail: ["FAIL"], warn: ["FAIL", "WARN"], never: [] } as const;

type AnalyzeFlags = Interfaces.InferredFlags<typeof AuditAnalyze.flags>;

export default class AuditAnalyze extends NatsCommand {
  static override summary = "Run the checks on archives, and say what is wrong and how to mend it";
  static override description = `The checks are about the latest capture; earlier ones let them see what has changed. A check whose data is missing is SKIP, with the reason.

The exit code is 7 if a check fails, unless --fail-on says otherwise.`;
  static override connectionFlags = "none" as const;
  static override strict = false;
  static override examples = [
    {
      description: "Make a report for the team",
      command: "nats audit analyze monday.zip today.zip --html report.html",
    },
    {
      description: "Gate a pipeline",
      command: "nats audit analyze ci.zip --config checks.yaml --fail-on warn --junit checks.xml",
    },
    {
      description: "Change a threshold",
      command: "nats audit analyze incident.zip --set SERVER_003.cpu_percent=75",
    },
  ];
  static override args = { archive: optionalArg("Archives made by natsops or natscli") };
  static override flags = {
    ...policyFlags,
    skip: skipFlag,
    "fail-on": Flags.option({ options: ["fail", "warn", "never"] as const })({
      summary: "The mildest outcome that exits 7",
      default: "fail",
    }),
    "max-examples": integerFlag({
      summary: "Findings to show of each check; 0 for all",
      default: 5,
      min: 0,
      max: 2 ** 31,
    }),
    load: Flags.string({
      summary: "Show a saved analysis, ours or natscli's, in place of making one",
      helpValue: "FILE",
      exclusive: ["config", "set", "skip", ...Object.keys(limitFlags)],
    }),
    save: textFlag("Write the analysis as JSON", "FILE"),
    html: textFlag("Write a report that is one offline page", "FILE"),
    junit: textFlag("Write the checks as JUnit XML", "FILE"),
    force: toggle("Let --save overwrite a file without asking", "f"),
    markdown: formatFlag("Markdown"),
    json: jsonFlag,
    verbose: toggle("Say on stderr how long each check takes"),
    ...limitFlags,
  };

  async run(): Promise<void> {
    const { flags, rest } = await this.input(AuditAnalyze);
    if ((flags.load === undefined) === (rest.length === 0))
      throw usageError(
        "nats audit analyze needs either archives or --load",
        "See: nats audit analyze --help",
      );
    const { save, html, junit, "fail-on": gate, "max-examples": most } = flags;
    const files = [
      { flag: "save", path: save, isGuarded: !flags.force },
      // A report is made again and again. An archive in its place means that its name was forgotten.
      ...Object.entries({ html, junit }).map(([flag, path]) => ({
        flag,
        path,
        isGuarded: !flags.force && /\.zip$/i.test(path ?? ""),
      })),
    ];

    const analysis = await withReportFiles(files, [...rest, flags.load, flags.config], async (write) => {
      const [made, overview] = await this.obtain(distinctFiles(rest), flags);
      await write("save", () => `${stringifyJson(made, 2)}\n`);
      await write("html", () => reportPage(made, overview));
      await write("junit", () => analysisJunit(made, GATES[gate === "warn" ? gate : "fail"]));
      return made;
    });

    if (flags.json) await this.output.json(analysis);
    else if (flags.markdown) await this.output.write(analysisMarkdown(analysis, most));
    else await this.output.styled((style) => analysisLines(analysis, most, style));
    if (html) this.output.notice(`The report is at ${html}`);

    const tripped = analysis.checks.filter(({ outcome_string }) =>
      GATES[gate].some((each) => each === outcome_string),
    );
    const codes = abridge(
      tripped.map(({ check }) => check.code),
      8,
    );
    if (tripped.length > 0)
      throw new NatsopsError("gate", `${count(tripped.length, "check")} did not pass: ${codes}`);
  }

  private async obtain(archives: string[], flags: AnalyzeFlags): Promise<[Analysis, Overview?]> {
    if (flags.load !== undefined)
      return [await (await import("../../lib/audit/checks/saved.js")).readAnalysis(flags.load)];
    const policy = await Policy.of(flags);
    return withIndex(this.output, archives, { limits: limitsOf(flags) }, async (database) => [
      await analyze(database, policy, {
        maxExamples: flags["max-examples"],
        onResult: ({ check, outcome_string }, time) => {
          if (flags.verbose)
            this.output.notice(`${check.code}: ${outcome_string} in ${formatDuration(time)}`);
        },
      }),
      flags.html ? await overviewOf(database) : undefined,
    ]);
  }
}
