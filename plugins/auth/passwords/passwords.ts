import { randomBytes, timingSafeEqual } from 'node:crypto'
import { MyelinError } from '../../../kernel/index.js'
import {
  type Cost,
  SALT_BYTES,
  formatHash,
  memoryOf,
  parseHash,
  unreadableHash,
} from './scrypt-format.js'
import { deriveKey } from './derive-key.js'

/** Of the settings that OWASP rates as equal, the one that takes 32 MiB. The first takes 128 MiB for each login. */
const COST: Cost = { ln: 15, r: 8, p: 3 }
/** Normalising a run of combining marks takes quadratic time, on the main thread. */
const LONGEST_NORMALISED = 1024

/** Gives a salted scrypt hash, which names its own version and cost. */
export async function hashPassword(plain: string): Promise<string> {
  if (typeof plain !== 'string') {
    throw new MyelinError(
      'E_PASSWORD',
      `hashPassword() takes text, but got ${typeof plain}. Validate the input first.`,
    )
  }
  const salt = randomBytes(SALT_BYTES)
  return formatHash({ cost: COST, salt, key: await deriveKey(normalised(plain), salt, COST) })
}

/** With no hash it gives false in the usual time, which hides whether the account exists. A foreign hash throws. */
export async function verifyPassword(
  plain: string,
  hash: string | null | undefined,
): Promise<boolean> {
  const stored = parseHash(hash)
  if (hash && !stored) throw unreadableHash(hash)
  // A form can send a list, or nothing, in place of the password.
  const isText = typeof plain === 'string'
  const { salt, cost } = stored ?? { salt: Buffer.alloc(SALT_BYTES), cost: COST }
  const key = await deriveKey(isText ? normalised(plain) : '', salt, cost)
  return isText && stored !== undefined && timingSafeEqual(key, stored.key)
}

/** True for a hash that is weaker than what `hashPassword()` makes now, or of another format. */
export function needsRehash(hash: string): boolean {
  const cost = parseHash(hash)?.cost
  return !cost || memoryOf(cost) < memoryOf(COST) || workOf(cost) < workOf(COST)
}

function workOf(cost: Cost): number {
  return memoryOf(cost) * cost.p
}

/** Keyboards differ in whether "é" is one code point or two. */
function normalised(plain: string): string {
  return plain.length > LONGEST_NORMALISED ? plain : plain.normalize('NFKC')
}
