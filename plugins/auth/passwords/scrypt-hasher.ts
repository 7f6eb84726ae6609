import { randomBytes, timingSafeEqual } from 'node:crypto'
import { deriveKey } from './derive-key.js'
import type { PasswordHasher } from './password-hasher.js'
import {
  type Cost,
  SALT_BYTES,
  formatHash,
  memoryOf,
  parseHash,
  unreadableHash,
} from './scrypt-format.js'

/**
 * Of the settings that OWASP rates as equal, the one that takes 32 MiB. The first takes 128 MiB for
 * each login.
 */
const COST: Cost = { ln: 15, r: 8, p: 3 }
/** Normalising a run of combining marks takes quadratic time, on the main thread. */
const MAX_NORMALISED_LENGTH = 1024

/** The default hasher. Its hashes are salted, and name their own version and cost. */
export const scryptHasher: PasswordHasher = {
  async hash(plain) {
    const salt = randomBytes(SALT_BYTES)
    return formatHash({ cost: COST, salt, key: await deriveKey(normalised(plain), salt, COST) })
  },

  async verify(plain, hash) {
    const stored = parseHash(hash)
    if (!stored) throw unreadableHash(hash)
    return timingSafeEqual(await deriveKey(normalised(plain), stored.salt, stored.cost), stored.key)
  },

  needsRehash(hash) {
    const cost = parseHash(hash)?.cost
    return !cost || memoryOf(cost) < memoryOf(COST) || workOf(cost) < workOf(COST)
  },
}

function workOf(cost: Cost): number {
  return memoryOf(cost) * cost.p
}

/** Keyboards differ in whether "é" is one code point or two. */
function normalised(plain: string): string {
  return plain.length > MAX_NORMALISED_LENGTH ? plain : plain.normalize('NFKC')
}
