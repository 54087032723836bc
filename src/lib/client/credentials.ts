import {
  type Auth,
  type Authenticator,
  jwtAuthenticator,
  nkeyAuthenticator,
  nkeys,
} from "@nats-io/nats-core";
import { usageError } from "../values/errors.js";
import type { ConnectOptions } from "./options.js";
import { filePathOf, readLocation, readSecret } from "./references.js";
import type { Login } from "./servers.js";

/** The fields of CONNECT that prove who we are. A login in the server's URL beats the one in the options. */
export type Credentials = (nonce: string | undefined, urlLogin: Login | undefined) => Auth;

/** Reads and checks every secret, so that a bad file is reported before anything is dialled. */
export async function loadCredentials(options: ConnectOptions): Promise<Credentials> {
  const login: Login = {
    user: options.user,
    password: options.password && (await readSecret(options.password, "password")),
    token: options.token && (await readSecret(options.token, "token")),
  };
  const sign = await loadSigner(options);
  return (nonce, urlLogin) => {
    const { user, password, token } = urlLogin ?? login;
    // nats.js types these as alternatives, but a server takes them together.
    return { user, pass: password, auth_token: token, ...(sign?.(nonce) as object | undefined) } as Auth;
  };
}

async function loadSigner({ creds, nkey, jwt, seed }: ConnectOptions): Promise<Authenticator | undefined> {
  if (creds) {
    const file = await readKeys(creds, "credentials file");
    return jwtAuthenticator(findJwt(file), findSeed(file));
  }
  if (nkey) return nkeyAuthenticator(findSeed(await readKeys(nkey, "NKey file")));
  if (!jwt) return undefined;
  const userSeed = seed ? findSeed(await readKeys(seed, "user seed")) : undefined;
  return jwtAuthenticator(findJwt(await readKeys(jwt, "user JWT")), userSeed);
}

export async function readJwt(location: string): Promise<string> {
  return findJwt(await readKeys(location, "credentials file"));
}

interface KeyText {
  text: string;
  /** How errors name it: never by a value that may itself be the secret. */
  source: string;
}

async function readKeys(location: string, what: string): Promise<KeyText> {
  const path = filePathOf(location);
  return { text: await readLocation(location, what), source: path ? `${what} ${path}` : `the ${what}` };
}

// Found by their own shape rather than by the lines around them, which editors and secret stores mangle.
function findJwt({ text, source }: KeyText): string {
  const jwt = /(?<![\w-])eyJ[\w-]+\.[\w-]+\.[\w-]+/.exec(text)?.[0];
  if (!jwt) throw usageError(`${source} holds no JWT`);
  return jwt;
}

function findSeed({ text, source }: KeyText): Uint8Array {
  const found = /(?<![\w.])SU[A-Z2-7]{56}(?![\w.])/.exec(text)?.[0];
  if (!found)
    throw usageError(`${source} holds no user seed`, "A user's seed has 58 characters and starts with SU.");
  const seed = Buffer.from(found);
  try {
    nkeys.fromSeed(seed);
  } catch {
    throw usageError(`${source} holds a damaged seed: its checksum is wrong`);
  }
  return seed;
}
