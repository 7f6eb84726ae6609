import { createHash } from 'node:crypto'
import { crc32 } from 'node:zlib'
import { type Clock, MyelinError } from '../../../kernel/index.js'
import type { CacheEntryInfo } from './cache-store.js'

// A stored entry is one line of JSON, then the content in UTF-8.
const VERSION = 1
const MAX_KEY_LENGTH = 250
const MAX_DATE_MS = 8.64e15

/** Holds any header, even one whose key is escaped throughout, at six bytes a character. */
export const HEADER_BYTES = 2048

interface Header extends CacheEntryInfo {
  version: number
  checksum: number
}

/** Describes an entry that is about to be written, or refuses it. */
export function describeEntry(
  key: string,
  content: string,
  ttlSeconds: number,
  clock: Clock,
): CacheEntryInfo {
  const refusal = (reason: string) => new MyelinError('E_CACHE_ENTRY', `a cache entry's ${reason}.`)
  if (typeof key !== 'string' || !key || key.length > MAX_KEY_LENGTH) {
    throw refusal(`key must be text of 1 to ${MAX_KEY_LENGTH} characters`)
  }
  if (typeof content !== 'string')
    throw refusal(`content must be text, and that of "${key}" is not`)
  if (!Number.isFinite(ttlSeconds) || ttlSeconds <= 0) {
    throw refusal(
      `time to live must be a positive number of seconds, and that of "${key}" is ${ttlSeconds}`,
    )
  }
  const createdAt = Math.floor(clock.now())
  const expiresAt = Math.min(createdAt + Math.ceil(ttlSeconds * 1000), MAX_DATE_MS)
  return { key, size: Buffer.byteLength(content), createdAt, expiresAt }
}

export function encodeEntry(info: CacheEntryInfo, content: string): Buffer {
  const body = Buffer.from(content)
  const header: Header = { version: VERSION, ...info, checksum: crc32(body) }
  return Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), body])
}

/**
 * The content, if the bytes are a whole entry of this version and this key, and it has not expired.
 */
export function decodeEntry(bytes: Buffer, key: string, clock: Clock): string | undefined {
  const header = headerOf(bytes)
  if (header?.key !== key || hasExpired(header, clock)) return undefined
  const body = bytes.subarray(bytes.indexOf('\n') + 1)
  return body.length === header.size && crc32(body) === header.checksum
    ? body.toString()
    : undefined
}

/** Reads an entry's first bytes. Undefined when they are damaged, or of another version. */
export function decodeInfo(bytes: Buffer): CacheEntryInfo | undefined {
  const header = headerOf(bytes)
  return (
    header && {
      key: header.key,
      size: header.size,
      createdAt: header.createdAt,
      expiresAt: header.expiresAt,
    }
  )
}

function headerOf(bytes: Buffer): Header | undefined {
  try {
    const header = JSON.parse(bytes.toString('utf8', 0, bytes.indexOf('\n'))) as Header
    const isInRange = (value: number) =>
      Number.isInteger(value) && value >= 0 && value <= MAX_DATE_MS
    const isWhole =
      typeof header.key === 'string' &&
      [header.size, header.createdAt, header.expiresAt].every(isInRange)
    return header.version === VERSION && isWhole ? header : undefined
  } catch {
    return undefined
  }
}

/** Names an entry on disk or in Redis, so that no key is ever read as a path or a pattern. */
export function digestOf(key: string): string {
  return createHash('sha256').update(key).digest('hex')
}

/** Empty for a key that names no format. */
export function formatOf(key: string): string {
  return key.slice(0, Math.max(key.lastIndexOf('/'), 0))
}

export function hasExpired({ expiresAt }: CacheEntryInfo, clock: Clock): boolean {
  return expiresAt <= clock.now()
}

/** Picks entries to remove. `info` is undefined for an entry whose header cannot be read. */
export type Selection = (info: CacheEntryInfo | undefined) => boolean

/** What `clear` removes. An unreadable entry is of no format. */
export function ofFormat(format: string | undefined): Selection {
  return (info) => format === undefined || !!info?.key.startsWith(`${format}/`)
}

/** What `gc` removes. An unreadable entry counts as expired. */
export function expiredOfFormat(format: string | undefined, clock: Clock): Selection {
  const isOfFormat = ofFormat(format)
  return (info) => isOfFormat(info) && (!info || hasExpired(info, clock))
}
