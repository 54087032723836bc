// Answers a monitoring request from what was captured. A capture has the most detail, so options only take away.
import type { TagQuery } from "../archive/tags.js";
import { accountOf, type Client } from "../monitor/clients.js";
import { PAGE_SIZE } from "../monitor/paging.js";
import {
  type AccountDetail,
  type AccountReport,
  type Gateway,
  type Health,
  NOT_HELD,
  type Replies,
  type StreamDetail,
} from "../monitor/replies.js";
import { NatsopsError, usageError } from "../values/errors.js";
import type { JsonObject } from "../values/json.js";
import { MASK } from "../values/secrets.js";
import { subjectsOverlap } from "../values/subjects.js";
import { count } from "../values/words.js";
import { Unavailable } from "./deployment.js";

/** The artifacts of one server, as the `data` of its replies. */
export interface Capture {
  pages: <Page>(type: string, query?: TagQuery) => Promise<Page[]>;
  /** Fails if there is none. */
  all: <Page>(type: string, query?: TagQuery) => Promise<[Page, ...Page[]]>;
  profile: (name: string) => Promise<Buffer>;
  accounts: () => string[];
  /** Whether its connections were listed with their accounts. */
  hasLogins: boolean;
  /** Notes that an answer is only a part of the truth. */
  lacks: (what: string) => void;
}

type Replay<Name extends keyof Replies> = (capture: Capture, options: JsonObject) => Promise<Replies[Name][]>;

function filtered<T>(map: Record<string, T>, keeps: (key: string, value: T) => boolean): Record<string, T> {
  return Object.fromEntries(Object.entries(map).filter(([key, value]) => keeps(key, value)));
}

function mapped<T>(map: Record<string, T>, change: (value: T) => T): Record<string, T> {
  return Object.fromEntries(Object.entries(map).map(([key, value]) => [key, change(value)]));
}

/** An option that is not set lets everything through. */
function fits(wanted: unknown, value: unknown): boolean {
  return !wanted || wanted === value;
}

function subjectsOf(link: Partial<Client>): string[] | undefined {
  return link.subscriptions_list ?? link.subscriptions_list_detail?.map(({ subject }) => subject);
}

function withSubscriptions<T extends object>(link: T, options: JsonObject): T {
  if (options.subscriptions_detail) return link;
  const subscriptions_list = options.subscriptions ? subjectsOf(link) : undefined;
  return { ...link, subscriptions_list, subscriptions_list_detail: undefined };
}

/** natscli learns whose a connection is only when it asks account by account, and takes one page of each. */
async function withOwners(
  capture: Capture,
  clients: readonly Client[],
  areWanted: boolean,
): Promise<Client[]> {
  const owned = new Map<number, Client>();
  for (const account of capture.accounts())
    for (const list of await capture.pages<Replies["CONNZ"]>("account_connections", { account }))
      for (const client of list.connections ?? []) owned.set(client.cid, { ...client, account });
  const strays = clients.filter(({ cid, account }) => !account && !owned.has(cid));
  if (areWanted && strays.length > 0)
    capture.lacks(`the archive does not have the account of ${count(strays.length, "connection")}`);
  return clients.map((client) => ({ account: "unknown", ...owned.get(client.cid), ...client }));
}

const connections: Replay<"CONNZ"> = async (capture, options) => {
  if (options.state) throw usageError("an archive has only the connections that were open");
  const pages = await capture.all<Replies["CONNZ"]>("connections");
  let clients = pages.flatMap((page) => page.connections ?? []);
  // A few come and go between two pages. Older natscli took only the first.
  if (pages.length === 1 && pages[0].total > clients.length)
    capture.lacks(`the archive has ${clients.length} of its ${pages[0].total} connections`);
  if (!capture.hasLogins) clients = await withOwners(capture, clients, Boolean(options.auth));
  const { cid, user, acc, filter_subject: subject } = options as JsonObject & { filter_subject?: string };
  if (subject && clients.some((client) => client.subscriptions > 0 && !subjectsOf(client)))
    throw new Unavailable("the archive does not have the subscriptions of its connections");
  if (user && clients.length > 0 && clients.every(({ authorized_user: name = MASK }) => name === MASK))
    throw new Unavailable("the archive does not have the users of its connections");
  const chosen = clients.filter(
    (client) =>
      fits(cid, client.cid) &&
      fits(user, client.authorized_user) &&
      fits(acc, accountOf(client)) &&
      (!subject || subjectsOf(client)?.some((each) => subjectsOverlap(each, subject))),
  );
  return [{ ...pages[0], connections: chosen.map((client) => withSubscriptions(client, options)) }];
};

/** Without its details, a capture has the accounts and their streams only as artifacts of their own. */
async function accountDetails(capture: Capture, wantsStreams: boolean): Promise<AccountDetail[]> {
  const accounts: AccountDetail[] = [];
  for (const account of capture.accounts()) {
    const [detail] = await capture.pages<Partial<AccountDetail>>("account_jetstream_info", { account });
    const stream_detail = wantsStreams
      ? await capture.pages<StreamDetail>("stream_info", { account })
      : undefined;
    if (detail ?? stream_detail?.length)
      accounts.push({ name: account, id: account, ...detail, stream_detail } as AccountDetail);
  }
  return accounts;
}

const jetStream: Replay<"JSZ"> = async (capture, options) => {
  const pages = await capture.all<Replies["JSZ"]>("jetstream_info");
  const [first] = pages;
  const { consumer, config, raft } = options;
  const wantsStreams = Boolean(options.streams || consumer);
  if (!options.accounts && !options.account && !wantsStreams)
    return [{ ...first, account_details: undefined }];

  let accounts = pages.flatMap((page) => page.account_details ?? []);
  const mayBeCut = pages.length === 1 && accounts.length === PAGE_SIZE;
  if (first.streams > 0 && (accounts.length === 0 || mayBeCut))
    accounts = await accountDetails(capture, wantsStreams);
  const streams = accounts.flatMap((account) => account.stream_detail ?? []);
  if (wantsStreams && first.streams > 0 && streams.length === 0)
    throw new Unavailable("the archive has no streams of it");
  if (consumer && first.consumers > 0 && !streams.some((stream) => stream.consumer_detail))
    throw new Unavailable("the archive has no consumers of it");

  const trim = (stream: StreamDetail): object => ({
    ...stream,
    direct_consumer_detail: undefined,
    consumer_detail: consumer
      ? stream.consumer_detail?.map((each) => (config ? each : { ...each, config: undefined }))
      : undefined,
    ...(!config && { config: undefined }),
    ...(!raft && { stream_raft_group: undefined, consumer_raft_groups: undefined }),
  });
  const account_details = accounts.map((account) => ({
    ...account,
    stream_detail: wantsStreams
      ? (account.stream_detail?.map(trim) as StreamDetail[] | undefined)
      : undefined,
  }));
  return [{ ...first, account_details }];
};

async function holds(capture: Capture, { account, stream, consumer }: JsonObject): Promise<boolean> {
  const [report] = await jetStream(capture, {
    account,
    streams: Boolean(stream),
    consumer: Boolean(consumer),
  });
  const own = report?.account_details?.find(({ id, name }) => account === id || account === name);
  const replica = own?.stream_detail?.find(({ name }) => name === stream);
  if (consumer) return Boolean(replica?.consumer_detail?.some(({ name }) => name === consumer));
  return Boolean(stream ? replica : own);
}

const health: Replay<"HEALTHZ"> = async (capture, options) => {
  if (options["js-enabled-only"] || options["js-server-only"])
    throw usageError("an archive has only the whole health check");
  const [whole] = await capture.all<Health>("health");
  const { account, stream, consumer, details } = options;
  if (account && !(await holds(capture, options)))
    return [{ status: "error", status_code: NOT_HELD, error: "it was not on this server" }];
  if (!whole.errors) return [whole];
  const errors = whole.errors.filter(
    (each) =>
      !each.account ||
      (fits(account, each.account) && fits(stream, each.stream) && fits(consumer, each.consumer)),
  );
  if (errors.length === 0) return [{ status: "ok", status_code: 200 }];
  return [details ? { ...whole, errors } : { ...whole, errors: undefined, error: errors[0]?.error }];
};

const gateways: Replay<"GATEWAYZ"> = async (capture, options) => {
  const [page] = await capture.all<Replies["GATEWAYZ"]>("gateways");
  const isWanted = (name: string): boolean => fits(options.name, name);
  const trim = (gateway: Gateway): Gateway => ({
    ...gateway,
    accounts: options.accounts
      ? gateway.accounts
          ?.filter(({ name }) => fits(options.account_name, name))
          .map((each) => withSubscriptions(each, options))
      : undefined,
  });
  const outbound_gateways = mapped(filtered(page.outbound_gateways ?? {}, isWanted), trim);
  const inbound_gateways = mapped(filtered(page.inbound_gateways ?? {}, isWanted), (links) =>
    links.map(trim),
  );
  return [{ ...page, outbound_gateways, inbound_gateways }];
};

export const REPLAYS: { [Name in keyof Replies]: Replay<Name> } = {
  VARZ: (capture) => capture.all("variables"),
  CONNZ: connections,
  JSZ: jetStream,
  HEALTHZ: health,
  GATEWAYZ: gateways,

  async ROUTEZ(capture, options) {
    const [page] = await capture.all<Replies["ROUTEZ"]>("routes");
    return [{ ...page, routes: page.routes?.map((route) => withSubscriptions(route, options)) }];
  },

  async LEAFZ(capture, options) {
    const [page] = await capture.all<Replies["LEAFZ"]>("leafs");
    const leafs = page.leafs?.filter(({ account }) => fits(options.account, account));
    return [{ ...page, leafs: leafs?.map((leaf) => withSubscriptions(leaf, options)) ?? null }];
  },

  async SUBSZ(capture, { account, test, subscriptions }) {
    const pages = await (typeof account === "string"
      ? capture.all<Replies["SUBSZ"]>("account_subs", { account })
      : capture.all<Replies["SUBSZ"]>("subs"));
    return pages.map((page) => ({
      ...page,
      subscriptions_list: subscriptions
        ? page.subscriptions_list?.filter(
            ({ subject }) => typeof test !== "string" || subjectsOverlap(subject, test),
          )
        : undefined,
    }));
  },

  async ACCOUNTZ(capture, { account }) {
    if (typeof account !== "string") return capture.all("accounts");
    const [account_detail] = await capture.pages<AccountReport>("account_info", { account });
    if (account_detail) return [{ account_detail }];
    const [{ accounts = [] }] = await capture.all<Replies["ACCOUNTZ"]>("accounts");
    if (accounts.includes(account)) throw new Unavailable(`the archive has no account_info of ${account}`);
    throw new NatsopsError("failed", `account ${account} does not exist`);
  },

  async IPQUEUESZ(capture, { all, filter }) {
    // natscli asks only account by account, and so misses the server's own.
    const [own] = await capture.pages<Replies["IPQUEUESZ"]>("ipqueues");
    const pages = own ? [own] : await capture.all<Replies["IPQUEUESZ"]>("account_ipqueues");
    const queues = Object.fromEntries(pages.flatMap((page) => Object.entries(page)));
    const part = typeof filter === "string" ? filter : "";
    return [
      filtered(
        queues,
        (name, queue) => name.includes(part) && Boolean(all || queue.pending || queue.in_progress),
      ),
    ];
  },

  async RAFTZ(capture, { account, group }) {
    const [{ system_account: system }] = await capture.all<Replies["VARZ"]>("variables");
    const [own] = account ? [] : await capture.pages<Replies["RAFTZ"]>("raftz");
    const [page] = own
      ? [own]
      : await capture.all<Replies["RAFTZ"]>("account_raftz", {
          account: (account as string | undefined) ?? system,
        });
    const groups = mapped(page, (each) => filtered(each, (name) => fits(group, name)));
    return [filtered(groups, (_account, each) => Object.keys(each).length > 0)];
  },

  async PROFILEZ(capture, { name, debug }) {
    const profile = await capture.profile(debug ? `${String(name)}_${Number(debug)}` : String(name));
    return [{ profile: profile.toString("base64") }];
  },
};
