import { scrypt } from 'node:crypto'
import { type Cost, KEY_BYTES, MOST_MEMORY } from './password-hash.js'

/** Files, DNS and SQLite use the same threads, so a burst of logins gets half of them. */
const MOST_AT_ONCE = Math.max(1, Math.floor((Number(process.env.UV_THREADPOOL_SIZE) || 4) / 2))

const waiting: (() => void)[] = []
let running = 0

export async function deriveKey(password: string, salt: Buffer, { ln, r, p }: Cost): Promise<Buffer> {
  if (running < MOST_AT_ONCE) running++
  else await new Promise<void>((proceed) => waiting.push(proceed))
  try {
    // maxmem is a limit, not an allocation. It must leave room for scrypt's smaller buffers.
    const options = { N: 2 ** ln, r, p, maxmem: 2 * MOST_MEMORY }
    return await new Promise((resolve, reject) => {
      scrypt(password, salt, KEY_BYTES, options, (error, key) => (error ? reject(error) : resolve(key)))
    })
  } finally {
    const next = waiting.shift()
    if (next) next()
    else running--
  }
}
