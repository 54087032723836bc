import { isIP } from "node:net";
import { usageError } from "../values/errors.js";
import { maskUrlList } from "../values/secrets.js";

export interface Login {
  user?: string;
  password?: string;
  token?: string;
}

export interface ServerAddress {
  scheme: string;
  host: string;
  port: number;
  /** The path of a WebSocket URL. */
  path: string;
  login?: Login;
  /** The name or IP that its certificate must be for. */
  tlsName: string;
}

type Ports = Readonly<Record<string, number>>;

const SERVER_PORTS: Ports = { nats: 4222, tls: 4222, ws: 80, wss: 443 };
const HTTP_PORTS: Ports = { http: 80, https: 443 };
const ANY_PORTS: Ports = { ...SERVER_PORTS, "nats-route": 6222, "nats-leaf": 7422, ...HTTP_PORTS };
const PROXY_PORTS: Ports = { socks5: 1080, socks5h: 1080 };

const URL_PARTS =
  /^(?:([a-z][a-z0-9+-]*):\/\/)?(?:(.*)@)?(\[[^\]]+\]|[^\s:/?#@[\]]+)(?::(\d*))?((?!\/\/)[/?]\S*)?$/is;

/** Not `URL`, which rewrites hosts, drops default ports and quotes its input, secrets and all, in errors. */
function parseUrl(url: string, ports: Ports, shown: string): ServerAddress {
  const schemes = Object.keys(ports);
  const [, givenScheme, userinfo, bracketed, givenPort, path = ""] = URL_PARTS.exec(url) ?? [];
  const scheme = givenScheme?.toLowerCase() ?? schemes[0] ?? "";
  const port = givenPort ? Number(givenPort) : (ports[scheme] ?? 0);
  if (!bracketed || !schemes.includes(scheme) || port < 1 || port > 65_535) {
    throw usageError(`"${shown}" is not a valid URL`, `Write it as ${schemes.join("|")}://HOST:PORT.`);
  }
  const host = bracketed.replace(/^\[|\]$/g, "");
  return { scheme, host, port, path, tlsName: host, login: userinfo ? parseLogin(userinfo) : undefined };
}

function parseLogin(userinfo: string): Login {
  const [user = "", ...password] = userinfo.split(":");
  if (password.length === 0) return { token: decode(user) };
  return { user: decode(user), password: decode(password.join(":")) };
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text; // A bare % in a password.
  }
}

function splitList(list: string): string[] {
  return list
    .split(",")
    .map((url) => url.trim())
    .filter(Boolean);
}

/** With `anyPort`, it also takes the URLs of ports that are not for clients. */
export function parseServers(list: string, { anyPort = false } = {}): ServerAddress[] {
  if (typeof list !== "string") throw usageError("the servers must be one string, with commas between them");
  const servers = splitList(list).map((url) =>
    parseUrl(url, anyPort ? ANY_PORTS : SERVER_PORTS, maskUrlList(list)),
  );
  if (servers.length === 0) throw usageError(`"${list}" names no server`);
  return servers;
}

export function parseHttpUrl(url: string): ServerAddress {
  if (!url.includes("://"))
    throw usageError(`"${maskUrlList(url)}" is not a valid URL`, "Start it with http:// or https://.");
  return parseUrl(url.trim(), HTTP_PORTS, maskUrlList(url));
}

export function parseProxy(url: string): ServerAddress {
  return parseUrl(url.trim(), PROXY_PORTS, maskUrlList(url));
}

export function hasCredentials(list: string): boolean {
  return list.includes("@");
}

export function withoutCredentials(list: string): string {
  return hasCredentials(list)
    ? splitList(list)
        .map((url) => url.replace(/^([^@]*?:\/\/)?.*@/s, "$1"))
        .join(",")
    : list;
}

/** The servers that `origin` told us of. Each inherits the login and, if it is a bare IP, the name to verify. */
export function learntFrom(origin: ServerAddress, advertised: unknown): ServerAddress[] {
  return (Array.isArray(advertised) ? advertised : []).flatMap((address) => {
    try {
      const { host, port } = parseUrl(String(address), SERVER_PORTS, "");
      return { ...origin, host, port, tlsName: isIP(host) && !isIP(origin.tlsName) ? origin.tlsName : host };
    } catch {
      return []; // What a server advertises badly cannot be dialled; the others still can.
    }
  });
}

export function isWebSocket({ scheme }: ServerAddress): boolean {
  return scheme === "ws" || scheme === "wss";
}

/** The URL without its login or query, fit to show. */
export function urlOf({ scheme, host, port, path }: ServerAddress): string {
  return `${scheme}://${host.includes(":") ? `[${host}]` : host}:${port}${path.replace(/\/?(\?.*)?$/, "")}`;
}
