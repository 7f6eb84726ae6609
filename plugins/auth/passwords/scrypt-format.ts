import { MyelinError } from '../../../kernel/index.js'

/** scrypt's parameters, with N as its logarithm. */
export interface Cost {
  ln: number
  r: number
  p: number
}

export interface PasswordHash {
  cost: Cost
  salt: Buffer
  key: Buffer
}

export const SALT_BYTES = 16
export const KEY_BYTES = 32
/** Bounds on what a stored hash may ask for, so that one bad row cannot exhaust the process. */
export const MAX_MEMORY_BYTES = 256 * 1024 ** 2
const MAX_PASSES = 16

const FORMAT =
  /^\$scrypt\$v=1\$ln=([1-9]\d?),r=([1-9]\d?),p=([1-9]\d?)\$([A-Za-z\d+/]{22})\$([A-Za-z\d+/]{43})$/

export function memoryOf({ ln, r }: Cost): number {
  return 128 * r * 2 ** ln
}

/** The PHC string format. */
export function formatHash({ cost, salt, key }: PasswordHash): string {
  const base64 = (bytes: Buffer) => bytes.toString('base64').replaceAll('=', '')
  return `$scrypt$v=1$ln=${cost.ln},r=${cost.r},p=${cost.p}$${base64(salt)}$${base64(key)}`
}

export function parseHash(text: unknown): PasswordHash | undefined {
  const match = typeof text === 'string' && FORMAT.exec(text)
  if (!match) return undefined
  const [, ln, r, p, salt, key] = match
  const cost = { ln: Number(ln), r: Number(r), p: Number(p) }
  const isScrypt = cost.ln < 16 * cost.r
  if (!isScrypt || memoryOf(cost) > MAX_MEMORY_BYTES || cost.p > MAX_PASSES) return undefined
  return { cost, salt: Buffer.from(salt, 'base64'), key: Buffer.from(key, 'base64') }
}

/** Quotes nothing of the hash, which may be a password that was stored by mistake. */
export function unreadableHash(text: unknown): MyelinError {
  return new MyelinError(
    'E_PASSWORD_HASH',
    `verifyPassword(): the stored hash ${faultOf(String(text))}`,
  )
}

function faultOf(text: string): string {
  const advice =
    'Check it with a library for that format, then store a new one from hashPassword(). See docs/users/auth.md.'
  if (/^\$2[abxy]?\$/.test(text)) return `is a bcrypt hash. ${advice}`
  if (text.startsWith('$argon2')) return `is an Argon2 hash. ${advice}`
  if (text.startsWith('$scrypt$v=1$'))
    return 'is damaged or too costly. Check that its column holds 255 characters.'
  if (text.startsWith('$scrypt$v='))
    return 'is of a version that this Myelin cannot read. Upgrade Myelin.'
  return 'was not made by hashPassword(). The password comes first, and the hash second.'
}
