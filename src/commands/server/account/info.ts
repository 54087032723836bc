import { requiredArg } from "../../../lib/cli/flags.js";
import { ServerCommand } from "../../../lib/cli/server/command.js";
import { archiveFlags, reportFlags } from "../../../lib/cli/server/flags.js";
import { accountPage } from "../../../lib/output/server/accounts.js";
import { NatsopsError, reasonOf } from "../../../lib/values/errors.js";

export default class ServerAccountInfo extends ServerCommand {
  static override summary = "Show an account as the servers have it";
  static override otherNames = ["i"];
  static override examples = [
    { description: "Its imports, exports and mappings", command: "nats server account info SHOP" },
  ];
  static override args = { account: requiredArg("Its name, or its public key in operator mode") };
  static override flags = { host: reportFlags.host, ...archiveFlags };

  async run(): Promise<void> {
    const { args } = await this.input(ServerAccountInfo);
    await this.report({
      async ask({ server, read }) {
        // A server loads an account only when it needs it.
        const reply = await read("ACCOUNTZ", { account: args.account }).catch((error: unknown) => {
          if (!reasonOf(error).endsWith("does not exist")) throw error;
        });
        return reply?.account_detail ? [{ server: server.name, detail: reply.account_detail }] : [];
      },
      show(answers) {
        const [first] = answers.flat();
        if (!first)
          throw new NatsopsError("not-found", `no server that answered has the account "${args.account}"`, {
            hint: "See the accounts with: nats server request accounts",
          });
        const servers = answers
          .flat()
          .map(({ server, detail: { client_connections, leafnode_connections, subscriptions } }) => ({
            server,
            client_connections,
            leafnode_connections,
            subscriptions,
          }));
        const json = { ...first.detail, servers };
        return { json, page: () => accountPage(json) };
      },
    });
  }
}
