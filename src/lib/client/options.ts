import { usageError } from "../values/errors.js";

/** How to reach and log in to NATS. */
export interface ConnectOptions {
  /** One URL, or several separated by commas. */
  server?: string;
  user?: string;
  password?: string;
  token?: string;
  /** Path of a credentials file. */
  creds?: string;
  /** Path of a file with an NKey seed. */
  nkey?: string;
  /** A user JWT, or the path of a file with one. */
  jwt?: string;
  /** The seed that goes with `jwt`, or the path of a file with it. */
  seed?: string;
  tlsCert?: string;
  tlsKey?: string;
  tlsCa?: string;
  tlsFirst?: boolean;
  /** Encrypt, but accept any certificate. */
  tlsInsecure?: boolean;
  socksProxy?: string;
  jsDomain?: string;
  jsApiPrefix?: string;
  jsEventPrefix?: string;
  inboxPrefix?: string;
  /** The name that servers show for the connection. */
  connectionName?: string;
  /** The longest silence to sit through, in milliseconds. */
  timeout?: number;
}

export const DEFAULT_SERVER = "nats://127.0.0.1:4222";
export const DEFAULT_TIMEOUT = 5000;

/** Node's timers fire at once when set to more than 24.8 days. */
const MAX_TIMEOUT = 24 * 86_400_000;

const LITERAL_SUBJECT = /^[^\s.*>]+(\.[^\s.*>]+)*$/;

/** Refuses values that could only fail later, and more obscurely. */
export function validateOptions(options: ConnectOptions): void {
  const { timeout = DEFAULT_TIMEOUT, jsDomain, jsApiPrefix, jsEventPrefix, inboxPrefix } = options;
  if (!(timeout >= 1 && timeout <= MAX_TIMEOUT)) throw usageError("the timeout must be between 1ms and 24d");

  const prefixes = {
    "inbox prefix": inboxPrefix,
    "JetStream API prefix": jsApiPrefix?.replace(/\.$/, ""),
    "JetStream event prefix": jsEventPrefix?.replace(/\.$/, ""),
  };
  for (const [what, prefix] of Object.entries(prefixes)) {
    if (prefix && !LITERAL_SUBJECT.test(prefix)) {
      throw usageError(`the ${what} "${prefix}" is not a subject without wildcards`);
    }
  }
  if (jsDomain && /[\s.*>]/.test(jsDomain)) {
    throw usageError(`the JetStream domain "${jsDomain}" has a space, a dot or a wildcard`);
  }
  if (jsDomain && jsApiPrefix)
    throw usageError("a JetStream domain and a JetStream API prefix exclude each other");
  if (Boolean(options.tlsCert) !== Boolean(options.tlsKey)) {
    throw usageError("a client certificate and its key go together", "Give both --tlscert and --tlskey.");
  }
  if ([options.creds, options.nkey, options.jwt].filter(Boolean).length > 1) {
    throw usageError("only one of creds, nkey and jwt can be used");
  }
  if (options.seed && !options.jwt)
    throw usageError("a seed needs a JWT", "Add --jwt, or use --nkey instead.");
  if (options.password && !options.user)
    throw usageError("a password needs a user", "Add --user, or use --token.");
}

/** Where JetStream's API is, for this domain or prefix. */
export function jetStreamPrefix({ jsDomain, jsApiPrefix }: ConnectOptions): string {
  if (jsDomain) return `$JS.${jsDomain}.API`;
  return jsApiPrefix ? jsApiPrefix.replace(/\.$/, "") : "$JS.API";
}
