import { MyelinError } from '../../kernel/index.js'

const KEY = Symbol('cache key')

/**
 * View data that is loaded only when the cache lacks `key`. Every visitor gets what `load` gave the
 * first, so it must depend on nothing but the key.
 */
export function cached<Data extends object>(
  key: string,
  load: () => Data | Promise<Data>,
): () => Promise<Data> {
  checkKey(key, 'cached')
  if (typeof load !== 'function') {
    throw new MyelinError(
      'E_CACHE_KEY',
      `cached("${key}") takes a function that gives the data, not the data itself.`,
    )
  }
  return Object.assign(async () => load(), { [KEY]: key })
}

export function cacheKeyOf(data: object): string | undefined {
  return typeof data === 'function' ? (Reflect.get(data, KEY) as string | undefined) : undefined
}

export function checkKey(key: unknown, caller: string): void {
  if (typeof key === 'string' && key) return
  const given = key === '' ? 'empty text' : typeof key
  throw new MyelinError(
    'E_CACHE_KEY',
    `${caller}() takes text as its key, such as "post:1", and was given ${given}.`,
  )
}
