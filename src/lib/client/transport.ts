import type { ConnectionOptions } from "@nats-io/nats-core";
import type { Transport } from "@nats-io/nats-core/internal";
import { VERSION } from "../values/package.js";
import type { Link } from "./dial/attempt.js";

/** Supplies the links of one connection, and hears what happens on them. */
export interface LinkSource {
  open: () => Promise<Link>;
  /** How long a server may take over our login, in milliseconds. */
  loginTimeout: number;
  /** `cause` is undefined if the server stayed silent. */
  onLoginFailed: (link: Link, cause: unknown) => void;
  onData: (chunk: Buffer) => void;
  /** Settles when more may be read; undefined if that is now. */
  room: () => Promise<void> | undefined;
  onLost: () => void;
}

export interface TransportOptions extends ConnectionOptions {
  links: LinkSource;
}

/** The only thing that makes nats.js give up on a login before its own timer does. */
const END_OF_LOGIN = Buffer.from("-ERR 'Authorization Violation'\r\n");

/** Carries nats.js's protocol over a link of our dialler. nats.js makes one for each try at connecting. */
export class LinkTransport implements Transport {
  readonly lang = "natsops";
  readonly version = VERSION;
  isClosed = false;

  private opened: { link: Link; links: LinkSource } | undefined;
  private announceClosed: () => void = () => undefined;
  private readonly whenClosed = new Promise<void>((resolve) => (this.announceClosed = resolve));

  async connect(_server: unknown, options: ConnectionOptions): Promise<void> {
    const { links } = options as TransportOptions;
    this.opened = { links, link: await links.open() };
    if (this.isClosed) this.discard();
  }

  // Nothing may be thrown from here: nats.js would print it on stdout.
  async *[Symbol.asyncIterator](): AsyncIterableIterator<Uint8Array> {
    if (!this.opened) return;
    const { link, links } = this.opened;
    const chunks = link.stream[Symbol.asyncIterator]() as AsyncIterableIterator<Buffer>;

    yield Buffer.from(`INFO ${JSON.stringify(link.greeting)}\r\n`);
    const welcome = await awaitWelcome(link, chunks, links);
    yield welcome ?? END_OF_LOGIN;
    if (!welcome) return;

    try {
      for await (const chunk of chunks) {
        links.onData(chunk);
        yield chunk;
        await links.room();
      }
    } catch {
      // A reset and an orderly end mean the same here.
    } finally {
      if (!this.isClosed) {
        links.onLost();
        this.discard();
        this.announceClosed();
      }
    }
  }

  isEncrypted(): boolean {
    return this.opened?.link.encrypted ?? false;
  }

  send(frame: Uint8Array): void {
    if (!this.isClosed) this.opened?.link.stream.write(frame);
  }

  disconnect(): void {
    this.opened?.link.destroy();
  }

  close(): Promise<void> {
    this.discard();
    return Promise.resolve();
  }

  closed(): Promise<void> {
    return this.whenClosed;
  }

  discard(): void {
    this.isClosed = true;
    this.disconnect();
  }
}

/** Reads up to the PONG that accepts our login, and returns all that it read; undefined if none comes. */
async function awaitWelcome(
  link: Link,
  chunks: AsyncIterator<Buffer>,
  links: LinkSource,
): Promise<Buffer | undefined> {
  const deadline = AbortSignal.timeout(Math.ceil(links.loginTimeout));
  deadline.addEventListener("abort", link.destroy);
  let received = Buffer.alloc(0);
  try {
    for (let next; !(next = await chunks.next()).done;) {
      received = Buffer.concat([received, next.value]);
      const [answer, refusal] = /^(?:PONG|-ERR '?(.*?)'?)\r\n/m.exec(received.toString()) ?? [];
      if (refusal !== undefined) throw new Error(refusal.toLowerCase());
      if (answer) return received;
    }
    throw new Error("the server closed the connection");
  } catch (cause) {
    links.onLoginFailed(link, deadline.aborted ? undefined : cause);
    return undefined;
  } finally {
    deadline.removeEventListener("abort", link.destroy);
  }
}
