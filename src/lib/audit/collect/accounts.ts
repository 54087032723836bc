import { type EndpointName, hasEndpoint } from "../../monitor/endpoints.js";
import { dataOf } from "../../monitor/monitor.js";
import { pagesOf } from "../../monitor/paging.js";
import { accountOfQueue } from "../../monitor/queues.js";
import { JsonSlice } from "../../values/json-slice.js";
import type { JsonObject } from "../../values/json.js";
import { once } from "../../values/once.js";
import { captured, type Job, type Source } from "./job.js";

/** Below this many items, gzip costs a server several times what the reply itself does. */
const COMPRESS_FROM = 500;

/**
 * Asks one server about one account, which gives what `$SYS.REQ.ACCOUNT.<account>.…` does. That subject goes
 * to every server at once, so it cannot be paged, nor carry a name with a dot in it.
 */
class AccountSource {
  readonly info = once(() => this.source.monitor.ask(this.source.server, "ACCOUNTZ", { account: this.name }));

  constructor(
    readonly name: string,
    private readonly source: Source,
    readonly queues: () => Promise<ServerQueues>,
  ) {}

  /** `size` is about how many items to expect. */
  async *pages(
    endpoint: EndpointName,
    options: JsonObject,
    size: Promise<number>,
  ): AsyncGenerator<JsonSlice> {
    const compress = !((await size.catch(() => Infinity)) < COMPRESS_FROM);
    yield* pagesOf(this.source.monitor, this.source.server, endpoint, options, { compress });
  }

  async queueCount(): Promise<number> {
    return (await this.queues()).countOf(this.name);
  }

  async countOf(field: string): Promise<number> {
    return Number((await this.info()).get("data")?.get("account_detail")?.get(field)?.value());
  }
}

/** A server's internal queues by account. It would walk all of them for each account that it is asked about. */
class ServerQueues {
  private readonly byAccount = new Map<string, { total: number; busy: Record<string, JsonSlice> }>();
  private readonly envelope: JsonSlice;

  constructor(reply: JsonSlice) {
    this.envelope = reply.with({ data: undefined });
    for (const [name, queue] of reply.get("data")?.entries() ?? []) {
      const account = accountOfQueue(name);
      if (account === undefined) continue;
      const queues = this.byAccount.get(account) ?? { total: 0, busy: {} };
      this.byAccount.set(account, queues);
      queues.total++;
      const { pending, in_progress } = queue.value() as JsonObject;
      if (pending || in_progress) queues.busy[name] = queue;
    }
  }

  countOf(account: string): number {
    return this.byAccount.get(account)?.total ?? 0;
  }

  /** As the server would answer for this account: only the queues that have something in them. */
  replyFor(account: string): JsonSlice {
    return this.envelope.with({ data: JsonSlice.of({}).with(this.byAccount.get(account)?.busy ?? {}) });
  }
}

interface AccountArtifact {
  endpoint: EndpointName;
  pages: (account: AccountSource) => AsyncIterable<JsonSlice>;
}

const ACCOUNT_ARTIFACTS: Record<string, AccountArtifact> = {
  account_info: {
    endpoint: "ACCOUNTZ",
    async *pages(account) {
      const reply = await account.info();
      yield reply.with({ data: reply.get("data")?.get("account_detail") });
    },
  },
  account_connections: {
    endpoint: "CONNZ",
    pages: (account) =>
      account.pages("CONNZ", { acc: account.name, auth: true }, account.countOf("client_connections")),
  },
  account_leafs: {
    endpoint: "LEAFZ",
    pages: (account) =>
      account.pages("LEAFZ", { account: account.name }, account.countOf("leafnode_connections")),
  },
  account_subs: {
    endpoint: "SUBSZ",
    pages: (account) =>
      account.pages(
        "SUBSZ",
        { account: account.name, subscriptions: true },
        account.countOf("subscriptions"),
      ),
  },
  account_raftz: {
    endpoint: "RAFTZ",
    // Each Raft group has several queues.
    pages: (account) => account.pages("RAFTZ", { account: account.name }, account.queueCount()),
  },
  account_ipqueues: {
    endpoint: "IPQUEUESZ",
    async *pages({ name, queues }) {
      yield (await queues()).replyFor(name);
    },
  },
};

function artifactsOf({ server, types }: Source): [string, AccountArtifact][] {
  return Object.entries(ACCOUNT_ARTIFACTS).filter(
    ([type, { endpoint }]) => hasEndpoint(server, endpoint) && (types?.has(type) ?? true),
  );
}

export function accountTypes(source: Source): string[] {
  return artifactsOf(source).map(([type]) => type);
}

export async function listAccounts({ monitor, server }: Source): Promise<string[]> {
  const { accounts } = dataOf(await monitor.ask(server, "ACCOUNTZ", {}, { compress: true }));
  return Array.isArray(accounts) ? accounts.map(String).sort() : [];
}

export function* accountJobs(source: Source, accounts: readonly string[]): Generator<Job> {
  const { monitor, server } = source;
  const queues = once(
    async () => new ServerQueues(await monitor.ask(server, "IPQUEUESZ", { all: true }, { compress: true })),
  );
  for (const account of accounts) {
    const accountSource = new AccountSource(account, source, queues);
    for (const [type, { pages }] of artifactsOf(source)) {
      yield {
        types: [type],
        account,
        async *run() {
          for await (const { bytes } of pages(accountSource))
            yield captured(server, type, bytes, { account });
        },
      };
    }
  }
}
