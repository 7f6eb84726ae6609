import { scrypt } from 'node:crypto'
import { WaitingLine } from '../http/index.js'
import { type Cost, KEY_BYTES, MOST_MEMORY } from './password-hash.js'
import { DEFAULT_MAX_WAITING } from './settings.js'

/** Files, DNS and SQLite use the same threads, so a burst of logins gets half of them. */
const MOST_AT_ONCE = Math.max(1, Math.floor((Number(process.env.UV_THREADPOOL_SIZE) || 4) / 2))
/** About a second's work. */
const MOST_WAITING_IN_OVERLOAD = 4 * MOST_AT_ONCE

const limit = { requests: DEFAULT_MAX_WAITING, key: 'auth.max_waiting' }
const line = new WaitingLine({ turns: MOST_AT_ONCE, awaited: 'password hashing', limit })
let mostWaiting = DEFAULT_MAX_WAITING

/** The threads belong to the process, and so does the line. */
export function limitWaiting(requests: number): void {
  limit.requests = mostWaiting = requests
}

export async function deriveKey(password: string, salt: Buffer, { ln, r, p }: Cost): Promise<Buffer> {
  await takeTurn()
  try {
    // maxmem is a limit, not an allocation. It must leave room for scrypt's smaller buffers.
    const options = { N: 2 ** ln, r, p, maxmem: 2 * MOST_MEMORY }
    return await new Promise((resolve, reject) => {
      scrypt(password, salt, KEY_BYTES, options, (error, key) => (error ? reject(error) : resolve(key)))
    })
  } finally {
    line.leave()
  }
}

/**
 * A long line serves a burst. One that overflows is overload, where its length would only make every login slow, so it
 * is kept short until it has cleared.
 */
function takeTurn(): Promise<void> | undefined {
  const wait = line.enter()
  if (!wait) limit.requests = mostWaiting
  return wait?.catch((error) => {
    if (error.code === 'E_OVERLOADED') limit.requests = Math.min(mostWaiting, MOST_WAITING_IN_OVERLOAD)
    throw error
  })
}
