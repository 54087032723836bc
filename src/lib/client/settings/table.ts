import type { ConnectOptions } from "../options.js";

export const COLOR_SCHEMES = [
  "rounded",
  "double",
  "yellow",
  "blue",
  "cyan",
  "green",
  "magenta",
  "red",
] as const;

/** What a flag, a variable or a context can set. */
export type Settings = Omit<ConnectOptions, "timeout"> & { timeout?: string; colors?: string };
export type SettingName = keyof Settings;

export interface Setting {
  flag: string;
  char?: "s";
  otherFlag?: string;
  variable?: string;
  /** Its key in a context file; none if contexts do not hold it. */
  key?: string;
  label: string;
  help: string;
  /**
   * - `path`: a file; `location`: a file or a reference such as `env://NAME`
   * - `secret`: the secret itself or a reference; `key`: that, or a file
   */
  kind: "text" | "switch" | "urls" | "path" | "location" | "secret" | "key";
  placeholder?: string;
}

/** Each setting, once. Flags, variables, context files, help and `context info` all derive from this. */
// prettier-ignore
export const SETTINGS: Readonly<Record<SettingName, Setting>> = {
  server:         { flag: "server", char: "s", variable: "NATS_URL", key: "url", kind: "urls", placeholder: "URLS",
                    label: "Server URLs", help: "Servers to try, separated by commas: nats://, tls://, ws:// or wss://" },
  socksProxy:     { flag: "socks-proxy", variable: "NATS_SOCKS_PROXY", key: "socks_proxy", kind: "urls", placeholder: "URL",
                    label: "SOCKS5 Proxy", help: "SOCKS5 proxy to connect through" },
  token:          { flag: "token", variable: "NATS_TOKEN", key: "token", kind: "secret", placeholder: "TOKEN",
                    label: "Token", help: "Token to log in with" },
  user:           { flag: "user", variable: "NATS_USER", key: "user", kind: "text", placeholder: "USER",
                    label: "Username", help: "User to log in as; without a password, a token" },
  password:       { flag: "password", variable: "NATS_PASSWORD", key: "password", kind: "secret", placeholder: "PASSWORD",
                    label: "Password", help: "The user's password" },
  creds:          { flag: "creds", variable: "NATS_CREDS", key: "creds", kind: "location", placeholder: "FILE",
                    label: "Credentials", help: "Credentials file, with a user JWT and its seed" },
  nkey:           { flag: "nkey", variable: "NATS_NKEY", key: "nkey", kind: "location", placeholder: "FILE",
                    label: "NKey", help: "File with a user's NKey seed" },
  jwt:            { flag: "jwt", variable: "NATS_JWT", key: "user_jwt", kind: "key", placeholder: "JWT",
                    label: "User JWT", help: "User JWT, or a file with one" },
  seed:           { flag: "seed", variable: "NATS_SEED", key: "user_seed", kind: "key", placeholder: "SEED",
                    label: "User Seed", help: "Seed for the user JWT, or a file with it" },
  tlsCert:        { flag: "tlscert", variable: "NATS_CERT", key: "cert", kind: "path", placeholder: "FILE",
                    label: "Certificate", help: "Client certificate, in PEM" },
  tlsKey:         { flag: "tlskey", variable: "NATS_KEY", key: "key", kind: "path", placeholder: "FILE",
                    label: "Key", help: "Private key of the client certificate, in PEM" },
  tlsCa:          { flag: "tlsca", variable: "NATS_CA", key: "ca", kind: "path", placeholder: "FILE",
                    label: "CA", help: "Authorities to trust instead of the system's, in PEM" },
  tlsFirst:       { flag: "tlsfirst", otherFlag: "tls-first", key: "tls_first", kind: "switch",
                    label: "TLS First", help: "Start TLS before the server's greeting" },
  tlsInsecure:    { flag: "tls-insecure", key: "tls_insecure", kind: "switch",
                    label: "TLS Insecure", help: "Use TLS, but accept any certificate" },
  jsDomain:       { flag: "js-domain", otherFlag: "domain", key: "jetstream_domain", kind: "text", placeholder: "DOMAIN",
                    label: "JS Domain", help: "JetStream domain to work in" },
  jsApiPrefix:    { flag: "js-api-prefix", key: "jetstream_api_prefix", kind: "text", placeholder: "PREFIX",
                    label: "JS API Prefix", help: "Prefix under which JetStream's API is imported" },
  jsEventPrefix:  { flag: "js-event-prefix", key: "jetstream_event_prefix", kind: "text", placeholder: "PREFIX",
                    label: "JS Event Prefix", help: "Prefix under which JetStream's advisories are imported" },
  inboxPrefix:    { flag: "inbox-prefix", key: "inbox_prefix", kind: "text", placeholder: "PREFIX",
                    label: "Inbox Prefix", help: "Prefix of reply subjects, instead of _INBOX" },
  connectionName: { flag: "connection-name", kind: "text", placeholder: "NAME",
                    label: "Connection Name", help: "Name that servers show for this connection" },
  timeout:        { flag: "timeout", variable: "NATS_TIMEOUT", kind: "text", placeholder: "DURATION",
                    label: "Timeout", help: "Longest silence to wait through; 5s unless set" },
  colors:         { flag: "colors", variable: "NATS_COLOR", key: "color_scheme", kind: "text", placeholder: "SCHEME",
                    label: "Color Scheme", help: `Look of tables: ${COLOR_SCHEMES.join(", ")}` },
};

export const SETTING_LIST = Object.entries(SETTINGS).map(([name, setting]) => ({
  ...setting,
  name: name as SettingName,
}));

/** The settings that a context file can hold. */
export const CONTEXT_SETTINGS = SETTING_LIST.flatMap(({ key, ...setting }) =>
  key ? [{ ...setting, key }] : [],
);

export const CONTEXT_VARIABLE = "NATS_CONTEXT";

/** Builds settings from whatever `valueOf` finds for each. */
export function collectSettings(valueOf: (setting: (typeof SETTING_LIST)[number]) => unknown): Settings {
  const entries = SETTING_LIST.map((setting) => [setting.name, valueOf(setting)] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
