export const KEY_TYPES = ["rsa2048", "rsa4096", "ecdsa", "ed25519"] as const;

export type KeyType = (typeof KEY_TYPES)[number];
