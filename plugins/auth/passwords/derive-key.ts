import { scrypt } from 'node:crypto'
import { WaitingLine } from '../../http/index.js'
import { type Cost, KEY_BYTES, MAX_MEMORY_BYTES } from './scrypt-format.js'
import { DEFAULT_MAX_WAITING } from '../settings.js'

/** Files, DNS and SQLite use the same threads, so a burst of logins gets half of them. */
const MAX_PARALLEL_HASHES = Math.max(
  1,
  Math.floor((Number(process.env.UV_THREADPOOL_SIZE) || 4) / 2),
)

const limit = { requests: DEFAULT_MAX_WAITING, key: 'auth.max_waiting' }
const line = new WaitingLine({ turns: MAX_PARALLEL_HASHES, awaited: 'password hashing', limit })

/** The threads belong to the process, and so does the line. */
export function limitWaiting(requests: number): void {
  limit.requests = requests
}

export async function deriveKey(
  password: string,
  salt: Buffer,
  { ln, r, p }: Cost,
): Promise<Buffer> {
  await line.enter()
  try {
    // maxmem is a limit, not an allocation. It must leave room for scrypt's smaller buffers.
    const options = { N: 2 ** ln, r, p, maxmem: 2 * MAX_MEMORY_BYTES }
    return await new Promise((resolve, reject) => {
      scrypt(password, salt, KEY_BYTES, options, (error, key) =>
        error ? reject(error) : resolve(key),
      )
    })
  } finally {
    line.leave()
  }
}
