import { setImmediate as nextTurn } from "node:timers/promises";
import {
  createInbox,
  type Msg,
  type MsgHdrs,
  type NatsConnection,
  PermissionViolationError,
} from "@nats-io/nats-core";
import { NatsConnectionImpl, setTransportFactory } from "@nats-io/nats-core/internal";
import { formatDuration } from "../values/duration.js";
import { NatsopsError, usageError } from "../values/errors.js";
import { once } from "../values/once.js";
import { VERSION } from "../values/package.js";
import { formatSize, MIB } from "../values/size.js";
import { type Credentials, loadCredentials } from "./credentials.js";
import type { Link } from "./dial/attempt.js";
import { Dialler } from "./dial/dialler.js";
import { combineFailures } from "./dial/failure.js";
import { encodeHeaders, type Headers, toMessage } from "./message.js";
import type { ConnectOptions } from "./options.js";
import { ServerPool } from "./pool.js";
import { PendingRequests, type Reply, RequestError } from "./requests.js";
import { type ServerAddress, urlOf } from "./servers.js";
import { type Native, type Subscription, Subscriptions } from "./subscription.js";
import { LinkTransport, type TransportOptions } from "./transport.js";
import { Watchdog } from "./watchdog.js";

export interface ConnectionHooks {
  /** Hears of each step and request. No credentials reach it. */
  trace?: (line: string) => void;
  /** Closes the connection; whatever is waiting fails with the signal's reason. */
  signal?: AbortSignal;
}

/** For a command that runs for long. */
export interface OutageHooks extends ConnectionHooks {
  /** With this, a publish that is denied does not end the subscriptions to subjects. */
  onTrouble?: (line: string) => void;
  onReconnect?: (url: string) => void;
  /** Hears that the server has dropped us as a slow consumer. */
  onDropped?: () => void;
}

export interface Interest {
  subject: string;
  queue?: string;
}

type Payload = string | Uint8Array;

export interface RequestOptions {
  fields?: Headers["fields"];
  /** Time that the other side needs for the job itself, on top of the timeout. */
  workTime?: number;
  /** Runs when the timeout has passed. A reply that comes while it runs still counts. */
  beforeGivingUp?: () => Promise<unknown>;
}

const NO_RESPONDERS = 503;
const LINE_FEED = 0x0a;

/** A logged-in connection. When its server dies or freezes, it tries the others once. */
export class Connection {
  /** The ids of servers that stopped answering while we were connected to them. */
  readonly frozenServers = new Set<string>();

  /** Whether it is closed because no server was left. */
  hasLostItsServer = false;

  private nats!: NatsConnection;
  private link!: Link;
  private readonly pending = new PendingRequests();
  private readonly subscriptions = new Subscriptions();
  private readonly closing = new AbortController();
  private readonly inbox: string;
  /** Not before it is needed, as a user who only publishes or listens may not be allowed to. */
  private readonly listenForReplies = once(() =>
    Promise.resolve(
      this.nats.subscribe(`${this.inbox}.*`, {
        callback: (error, message) => this.onMessage(error, message),
      }),
    ),
  );
  private denial: Error | undefined;
  private readonly watchdog: Watchdog;
  private messagesAtLastChunk = 0;
  private outage: { over: Promise<void>; end: () => void } | undefined;

  private constructor(
    readonly timeout: number,
    private readonly pool: ServerPool,
    readonly options: ConnectOptions,
    public hooks: OutageHooks,
  ) {
    this.inbox = createInbox(options.inboxPrefix);
    this.watchdog = new Watchdog(timeout, {
      isWaiting: () => this.pending.size > 0 && !this.outage,
      ping: () => void this.nats.flush().catch(() => undefined),
      onFrozen: () => {
        this.frozenServers.add(this.server.id);
        this.link.destroy();
      },
      onAlive: () => this.pending.reportSilence(),
    });
  }

  /** `only` narrows the servers of the options down to one address. */
  static async open(
    options: ConnectOptions,
    hooks: OutageHooks = {},
    only?: ServerAddress,
  ): Promise<Connection> {
    const dialler = await Dialler.create(options);
    const credentials = await loadCredentials(options);
    const pool = new ServerPool(dialler, only ? [only] : dialler.servers);
    const connection = new Connection(dialler.timeout, pool, options, hooks);
    hooks.signal?.throwIfAborted();
    hooks.signal?.addEventListener("abort", connection.onAbort);
    try {
      await connection.logIn(credentials);
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  get server(): { id: string; name: string; version: string; url: string } {
    const { server_id: id, server_name: name = id, version } = this.link.greeting;
    return { id, name, version, url: urlOf(this.link.server) };
  }

  /** What the server said when it greeted us, and whether the link has TLS. */
  get details(): Pick<Link, "greeting" | "encrypted"> {
    return this.link;
  }

  get isClosed(): boolean {
    return this.closing.signal.aborted;
  }

  /** A server may lower it once it knows the user. */
  get maxPayload(): number {
    return this.nats.info?.max_payload ?? this.link.greeting.max_payload ?? MIB;
  }

  /** Waits until it has reconnected, or has given that up. */
  async settled(): Promise<void> {
    while (this.outage && !this.isClosed) await this.outage.over;
  }

  /** Lets it notice a frozen server while it only listens. Not behind a backlog, all of which it would have to read. */
  probe(): void {
    if (!this.subscriptions.hasHeldUpLately && !this.subscriptions.isFull)
      this.roundTrip().catch(() => undefined);
  }

  /** Returns once the server has all that was published, and fails if it has denied any of that. */
  async confirm(): Promise<void> {
    await this.roundTrip();
    // nats.js tells of a denial a moment after the answer that follows it.
    await nextTurn();
    if (this.denial) throw this.denial;
  }

  /** nats.js itself, for the benchmark of it. */
  get client(): NatsConnection {
    return this.nats;
  }

  /** One round trip to the server, in milliseconds. */
  async roundTrip(): Promise<number> {
    const start = performance.now();
    await this.exchange("PING", {}, (_replyTo, done) => {
      this.nats.flush().then(done, () => undefined);
      return () => undefined;
    });
    return performance.now() - start;
  }

  request(subject: string, payload: Payload = "", options: RequestOptions = {}): Promise<Reply> {
    return this.exchange<Reply>(subject, options, (replyTo, done) => {
      void this.listenForReplies();
      this.publish(subject, payload, replyTo, options);
      return done;
    });
  }

  /** Hands each reply to `onReply`, until `enough` settles or the timeout passes in silence. */
  async requestMany(
    subject: string,
    payload: string,
    onReply: (reply: Reply) => void,
    enough: Promise<void>,
  ): Promise<void> {
    try {
      await this.exchange(subject, {}, (replyTo, done) => {
        void this.listenForReplies();
        this.publish(subject, payload, replyTo, {});
        enough.then(done, done);
        return onReply;
      });
    } catch (error) {
      if (!(error instanceof RequestError && error.failure === "timeout")) throw error;
    }
  }

  /** Sends without waiting for anything. */
  publish(subject: string, payload: Payload = "", reply?: string, options: RequestOptions = {}): void {
    this.closing.signal.throwIfAborted();
    this.hooks.trace?.(`>>> ${subject} ${typeof payload === "string" ? payload : `${payload.length} bytes`}`);
    const fields = options.fields ?? [];
    const block = fields.length > 0 ? encodeHeaders(fields) : undefined;
    const size = Buffer.byteLength(payload) + (block?.length ?? 0);
    if (size > this.maxPayload)
      throw usageError(
        `a message of ${size} bytes is over the server's maximum payload of ${formatSize(this.maxPayload)}`,
      );
    // Its own headers refuse names that servers take.
    this.nats.publish(subject, payload, {
      reply,
      headers: block && ({ encode: () => block } as unknown as MsgHdrs),
    });
  }

  /** Without `subject` it listens on a new inbox, and fails if the link is lost, as replies would be too. */
  subscribe(subject?: string, queue?: string): Subscription {
    return this.listen(
      [{ subject: subject ?? createInbox(this.options.inboxPrefix), queue }],
      subject !== undefined,
    );
  }

  /** In the order in which they come. The server sends at most `most` for each interest. */
  subscribeAll(interests: readonly Interest[], most = Infinity): Subscription {
    return this.listen(interests, true, most < Infinity ? most : undefined);
  }

  /** Ends all that is under way, as `close` does, but stays connected for whoever comes next. */
  reset(): void {
    const reason = new NatsopsError("connection", "the connection is closed");
    this.pending.fail(reason);
    this.subscriptions.fail(reason, { isFinal: true });
    this.subscriptions.closeAll();
    this.denial = undefined;
    this.hooks = {};
  }

  close(reason: unknown = new NatsopsError("connection", "the connection is closed")): void {
    if (this.closing.signal.aborted) return;
    this.closing.abort(reason);
    this.hooks.signal?.removeEventListener("abort", this.onAbort);
    this.watchdog.stop();
    this.pending.fail(reason as Error);
    this.subscriptions.fail(reason as Error, { isFinal: true });
    this.outage?.end();
    // Both are missing if we never got that far.
    void (this.nats as NatsConnection | undefined)?.close();
    (this.link as Link | undefined)?.destroy();
  }

  private readonly onAbort = (): void => this.close(this.hooks.signal?.reason);

  private listen(interests: readonly Interest[], survivesReconnect: boolean, max?: number): Subscription {
    this.closing.signal.throwIfAborted();
    const natives: Native[] = interests.map(({ subject, queue }, interest) =>
      this.nats.subscribe(subject, {
        queue,
        max,
        callback: (error, message) =>
          error
            ? subscription.fail(new RequestError("denied", `not allowed to subscribe to ${subject}`))
            : subscription.deliver(toMessage(message, interest)),
      }),
    );
    const subscription = this.subscriptions.add(interests[0]?.subject ?? "", survivesReconnect, natives);
    return subscription;
  }

  private async logIn(credentials: Credentials): Promise<void> {
    setTransportFactory({ factory: () => new LinkTransport() });
    const { loginFailures } = this.pool;
    for (;;) {
      const failuresBefore = loginFailures.length;
      try {
        this.nats = await NatsConnectionImpl.connect(this.protocolOptions(credentials));
        break;
      } catch (error) {
        this.closing.signal.throwIfAborted();
        if (loginFailures.length === 0) throw error;
        if (this.pool.isEmpty || loginFailures.length === failuresBefore)
          throw combineFailures(loginFailures);
      }
    }
    this.hooks.trace?.(
      `Connected to ${this.server.url} (${this.server.name}, version ${this.server.version})`,
    );
    void this.followStatus();
    this.watchdog.start();
  }

  private protocolOptions(credentials: Credentials): TransportOptions {
    return {
      // The pool picks the servers. nats.js gets a name that can never resolve, and no say in timeouts.
      servers: "natsops.invalid",
      ignoreClusterUpdates: true,
      timeout: 2 ** 31 - 1,
      maxReconnectAttempts: 1,
      reconnectDelayHandler: () => 0,
      name: this.options.connectionName ?? `natsops ${VERSION}`,
      inboxPrefix: this.options.inboxPrefix,
      authenticator: (nonce) => credentials(nonce, this.link.server.login),
      links: {
        loginTimeout: this.timeout,
        open: async () => {
          this.link = await this.pool.open(this.closing.signal);
          this.hooks.trace?.(
            `Logging in to ${this.server.url}, ${this.link.encrypted ? "over TLS" : "in plaintext"}`,
          );
          return this.link;
        },
        onLoginFailed: (link, cause) => this.pool.loginFailed(link, cause),
        onData: (chunk) => this.onData(chunk),
        // A reply that is awaited may be behind the messages, so those must then be read.
        room: () => (this.pending.size === 0 ? this.subscriptions.room() : undefined),
        onLost: () => this.onLost(),
      },
    };
  }

  /** Registers a request, and lets `send` start it. `send` returns what is to be done with each reply. */
  private async exchange<T = void>(
    subject: string,
    { workTime = 0, beforeGivingUp }: RequestOptions,
    send: (replyTo: string, done: (result: T) => void) => (reply: Reply) => void,
  ): Promise<T> {
    if (this.outage) await this.settled();
    this.closing.signal.throwIfAborted();
    if (this.pending.size === 0) this.watchdog.heard();
    this.subscriptions.wake();

    let id = 0;
    try {
      return await new Promise<T>((resolve, reject) => {
        const patience = this.timeout + workTime;
        const giveUp = (): void => {
          reject(new RequestError("timeout", `no answer to ${subject} within ${formatDuration(patience)}`));
        };
        const onSilence = (): void => void Promise.resolve(beforeGivingUp?.()).then(giveUp, reject);
        id = this.pending.add({
          subject,
          patience,
          onReply: (reply) => onReply(reply),
          onFailure: reject,
          onSilence,
        });
        const onReply = send(`${this.inbox}.${id}`, resolve);
      });
    } finally {
      this.pending.remove(id);
    }
  }

  private onMessage(error: Error | null, message: Msg): void {
    if (error) {
      const hint = "Allow it, or name a prefix that this user may use with --inbox-prefix.";
      this.close(
        new NatsopsError("connection", `not allowed to subscribe to replies at ${this.inbox}.*`, { hint }),
      );
      return;
    }
    const request = this.pending.answered(Number(message.subject.slice(this.inbox.length + 1)));
    if (!request) return;
    try {
      const reply = toMessage(message);
      if (reply.status === NO_RESPONDERS)
        throw new RequestError("no-responders", `nothing answers ${request.subject}`);
      this.hooks.trace?.(`<<< ${request.subject} ${reply.data.length} bytes`);
      request.onReply(reply);
    } catch (failure) {
      request.onFailure(failure as Error);
    }
  }

  private onData(chunk: Buffer): void {
    this.watchdog.heard();
    this.subscriptions.noteData(chunk.length);
    // A large reply on a slow line is not silence.
    const { inMsgs } = this.nats.stats();
    if (inMsgs === this.messagesAtLastChunk && chunk.at(-1) !== LINE_FEED) this.pending.renew();
    this.messagesAtLastChunk = inMsgs;
  }

  private onLost(): void {
    let end = (): void => undefined;
    const over = new Promise<void>((resolve) => (end = resolve));
    this.outage = { over, end };
    const isFrozen = this.frozenServers.has(this.server.id);
    this.pool.learn(this.link, this.nats.info?.connect_urls);
    if (isFrozen) this.pool.forget(this.link);

    const isDropped = !isFrozen && this.subscriptions.wereOverrun;
    const lastError = this.nats instanceof NatsConnectionImpl ? this.nats.protocol.lastError : undefined;
    const cause = isFrozen
      ? "it stopped answering"
      : isDropped
        ? "most likely it dropped this slow consumer"
        : lastError?.message.toLowerCase();
    const message = `lost the connection to ${this.server.url}${cause ? `: ${cause}` : ""}`;
    const giveUp = (): void => {
      this.hasLostItsServer ||= !this.isClosed;
      this.close(new NatsopsError("connection", message));
    };
    if (isDropped) this.hooks.onDropped?.();
    this.hooks.onTrouble?.(message);
    const error = new RequestError("disconnected", message);
    this.hooks.trace?.(message);
    this.pending.fail(error);
    this.subscriptions.fail(error, { isFinal: false });
    void Promise.race([over.then(() => false), this.nats.closed().then(() => true)]).then((gaveUp) => {
      if (gaveUp) giveUp();
    });
    if (this.pool.isEmpty) giveUp();
  }

  private async followStatus(): Promise<void> {
    for await (const status of this.nats.status()) {
      if (status.type === "reconnect") {
        this.hooks.trace?.(`Reconnected to ${this.server.url}`);
        this.hooks.onReconnect?.(this.server.url);
        this.outage?.end();
        this.outage = undefined;
      } else if (status.type === "error" && status.error instanceof PermissionViolationError) {
        const { subject } = status.error;
        const denial = new RequestError("denied", `not allowed to publish to ${subject}`);
        this.pending.fail(denial, subject);
        if (status.error.operation !== "publish") continue;
        this.denial ??= denial;
        this.subscriptions.fail(denial, { isFinal: !this.hooks.onTrouble });
        if (this.subscriptions.hasSurvivors) this.hooks.onTrouble?.(denial.message);
      }
    }
  }
}
