/** What stands in for a secret. It is valid inside a URL, and it is what Go's tools print. */
export const MASK = "xxxxx";

const URL_USERINFO = /:\/\/(?:[^\s/]*|[^\s/:@]*:(?!\d+[/,])[^\s@]{0,256})@/g;
const URL_QUERY_SECRET = /([?&][\w-]{0,32}(?:token|pass|password|secret|api_?key)=)[^\s&#"]+/gi;
const NKEY_SEED = /\bS[UAONCX][A-Z2-7]{56}\b/g;

/** Masks what can be recognised as a secret in any text: credentials in URLs, and NKey seeds. */
export function maskSecrets(text: string): string {
  return text
    .replace(URL_USERINFO, `://${MASK}@`)
    .replace(URL_QUERY_SECRET, `$1${MASK}`)
    .replace(NKEY_SEED, MASK);
}

/**
 * Masks the credentials in a comma-separated list of URLs. The list may be malformed or lack its schemes,
 * so everything between a scheme and the last `@` before the next scheme goes.
 */
export function maskUrlList(list: string): string {
  return list
    .split(/(?=,\s*[a-z][a-z0-9-]*:\/\/)/i)
    .map((url) => url.replace(/^([^@]*?:\/\/)?.*@/s, `$1${MASK}@`))
    .join("");
}
