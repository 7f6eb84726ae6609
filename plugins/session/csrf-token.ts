import { randomBytes, timingSafeEqual } from 'node:crypto'

const SECRET_BYTES = 24

export function newCsrfSecret(): string {
  return randomBytes(SECRET_BYTES).toString('base64url')
}

/**
 * A new spelling of the secret each time, so that the size of a compressed page tells nothing about
 * it (BREACH).
 */
export function maskedToken(secret: string): string {
  const mask = randomBytes(SECRET_BYTES)
  return Buffer.concat([mask, xor(Buffer.from(secret, 'base64url'), mask)]).toString('base64url')
}

/** The secret that a token spells. Undefined for anything that is no token. */
export function unmasked(token: unknown): Uint8Array | undefined {
  const bytes = Buffer.from(typeof token === 'string' ? token : '', 'base64url')
  return bytes.length === 2 * SECRET_BYTES ? xor(bytes.subarray(SECRET_BYTES), bytes) : undefined
}

export function isSameSecret(secret: string, claimed: Uint8Array): boolean {
  return timingSafeEqual(claimed, Buffer.from(secret, 'base64url'))
}

function xor(bytes: Buffer, mask: Buffer): Uint8Array {
  return bytes.map((byte, at) => byte ^ mask[at])
}
