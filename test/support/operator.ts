import { nkeys } from "@nats-io/nats-core";

function encode(issuer, subject, name, { exp, ...nats }) {
  const part = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
  const claims = {
    jti: name,
    iat: 1,
    exp,
    iss: issuer.getPublicKey(),
    sub: subject.getPublicKey(),
    name,
    nats: { ...nats, version: 2 },
  };
  const signed = `${part({ typ: "JWT", alg: "ed25519-nkey" })}.${part(claims)}`;
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString("base64url")}`;
}

export function newUserKey() {
  const pair = nkeys.createUser();
  return { pair, publicKey: pair.getPublicKey(), seed: Buffer.from(pair.getSeed()).toString() };
}

/** An operator with the accounts SYS and APP: a server's configuration, and a way to make users. */
export function createOperator(appLimits = {}) {
  const operator = nkeys.createOperator();
  const accounts = { SYS: nkeys.createAccount(), APP: nkeys.createAccount() };
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const limits = { ...unlimited, conn: -1, leaf: -1, imports: -1, exports: -1, wildcards: true };
  const preload = Object.entries(accounts).map(([name, key]) => [
    key.getPublicKey(),
    encode(operator, key, name, { type: "account", limits: { ...limits, ...(name === "APP" && appLimits) } }),
  ]);
  return {
    config: {
      operator: encode(operator, operator, "test", { type: "operator" }),
      system_account: accounts.SYS.getPublicKey(),
      resolver: "MEMORY",
      resolver_preload: Object.fromEntries(preload),
    },
    user(account, name, claims = {}) {
      const { pair, publicKey, seed } = newUserKey();
      const jwt = encode(accounts[account], pair, name, { type: "user", ...unlimited, ...claims });
      const creds = [
        `-----BEGIN NATS USER JWT-----\n${jwt}\n------END NATS USER JWT------\n`,
        `-----BEGIN USER NKEY SEED-----\n${seed}\n------END USER NKEY SEED------\n`,
      ].join("\n");
      return { jwt, seed, creds, publicKey };
    },
  };
}
