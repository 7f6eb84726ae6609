import { createHash, randomBytes } from 'node:crypto'

/** Show `token` to its owner once, and store only `digest`. */
export function createToken(): { token: string; digest: string } {
  const token = randomBytes(32).toString('base64url')
  return { token, digest: digestOf(token) }
}

/** In hex, since many databases compare text without regard to case. */
export function digestOf(secret: string): string {
  return `sha256:${createHash('sha256').update(secret).digest('hex')}`
}
