import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag } from "../../lib/cli/flags.js";
import { JetStream } from "../../lib/jetstream/api.js";
import { userInfo } from "../../lib/monitor/account.js";
import { showAccount } from "../../lib/output/account.js";
import { NatsopsError } from "../../lib/values/errors.js";

export default class AccountInfo extends NatsCommand {
  static override summary = "Show who you are, where you are connected, and what JetStream allows you";
  static override otherNames = ["nfo"];
  static override examples = [
    {
      description: "How much storage is in use?",
      command: "nats account info --json | jq .jetstream.storage",
    },
  ];
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.input(AccountInfo);
    const connection = await this.connect();
    const api = new JetStream(connection);
    const roundTrip = await connection.roundTrip();
    const [user = null, usage] = await Promise.all([
      userInfo(connection),
      api.accountInfo().catch((error: unknown) => error as Error),
    ]);

    const {
      server,
      details: { greeting, encrypted },
    } = connection;
    const overview = {
      user,
      connection: {
        url: server.url,
        server_id: server.id,
        server_name: server.name,
        server_version: server.version,
        cluster: greeting.cluster ?? null,
        client_id: greeting.client_id ?? null,
        client_ip: greeting.client_ip ?? null,
        max_payload: greeting.max_payload ?? null,
        tls: encrypted,
        rtt_ms: roundTrip,
      },
      jetstream: usage instanceof Error ? null : usage,
    };
    await (flags.json ? this.output.json(overview) : showAccount(this.output, overview));
    if (!(usage instanceof Error)) return;
    // Having no JetStream is no failure, unless the user has named one.
    const isAbsent = usage instanceof NatsopsError && ["not-found", "connection"].includes(usage.kind);
    if (!isAbsent || api.prefix !== "$JS.API") throw new NatsopsError("partial", usage.message);
    this.output.notice(`No JetStream: ${usage.message}`);
  }
}
