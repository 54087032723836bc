import { ContextCommand } from "../../lib/cli/context-command.js";
import { jsonFlag, optionalArg, toggle } from "../../lib/cli/flags.js";
import { checkConnection, checkOptions } from "../../lib/client/check.js";
import { unknownKeys } from "../../lib/client/settings/context.js";
import { problemOf } from "../../lib/client/settings/report.js";
import { overridingLayers, resolveContext } from "../../lib/client/settings/resolve.js";
import { NatsopsError } from "../../lib/values/errors.js";
import { maskSecrets } from "../../lib/values/secrets.js";
import { count } from "../../lib/values/words.js";

export default class ContextValidate extends ContextCommand {
  static override summary = "Check that contexts are usable";
  static override description =
    "Reads each context and every key and certificate that it names. Exits 7 if any is unusable.";
  static override connectionFlags = "all" as const;
  static override examples = [
    { description: "Log in with each context", command: "nats context validate --connect" },
  ];
  static override args = { name: optionalArg("Context to check; all unless given") };
  static override flags = { connect: toggle("Also connect with each"), json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ContextValidate);
    if (args.name !== undefined) await this.store.assertExists(args.name);
    const names = args.name === undefined ? await this.store.names() : [args.name];
    const results = await Promise.all(
      names.map(async (name) => {
        const problem = await problemOf(() => this.check(name, flags.connect));
        return { name, ok: !problem, problem: problem ? maskSecrets(problem.message) : null };
      }),
    );

    const rows = results.map(({ name, problem }) => [name, problem ?? "OK"]);
    await (flags.json ? this.output.json(results) : this.output.table({ head: ["Context", "Result"], rows }));
    const failed = results.filter(({ ok }) => !ok).length;
    if (failed > 0) throw new NatsopsError("gate", `${count(failed, "context")} failed validation`);
  }

  private async check(name: string, connect: boolean): Promise<void> {
    const context = await this.store.load(name);
    for (const key of unknownKeys(context)) this.output.warn(`${context.path}: unknown key "${key}"`);
    // The variables are left out, or NATS_URL would make every context look fine.
    const overrides = overridingLayers(this.given, { NATS_TIMEOUT: process.env.NATS_TIMEOUT });
    const options = await this.connectOptions(resolveContext(context, process.env, overrides));
    await (connect ? checkConnection(options, this.hooks) : checkOptions(options));
  }
}
