import { createRequire } from 'node:module'
import type Qs from 'qs'
import { HttpError, type ServerSettings } from '../../http/index.js'

export interface Fields {
  [name: string]: string | Fields | (string | Fields)[] | undefined
}

// A query is parsed inside a getter, which cannot await an import; many processes never see one.
let qs: typeof Qs | undefined

/** Parses `a[b]=1&c[]=2`. Past a limit it refuses, where qs would drop or reshape the rest. */
export function parseFields(text: string, place: 'query' | 'form', limits: ServerSettings, charset = 'utf-8'): Fields {
  if (text === '') return {}
  qs ??= createRequire(import.meta.url)('qs') as typeof Qs
  const decoder = (encoded: string) => {
    try {
      return decodeField(encoded, charset)
    } catch {
      throw new HttpError(400, `The ${place} is not valid ${charset}.`)
    }
  }
  const { max_parameters: most, max_depth: depth } = limits
  const bounds = { parameterLimit: most, arrayLimit: most, depth, strictDepth: true, throwOnLimitExceeded: true }
  try {
    return qs.parse(text, { ...bounds, decoder, plainObjects: true, allowPrototypes: true }) as Fields
  } catch (cause) {
    if (cause instanceof HttpError) throw cause
    const limit = `${most} values (server.max_parameters) or ${depth} levels (server.max_depth)`
    throw new HttpError(place === 'query' ? 400 : 413, `The ${place} has more than ${limit}.`, { cause })
  }
}

function decodeField(encoded: string, charset: string): string {
  const text = encoded.replaceAll('+', ' ')
  if (!text.includes('%')) return text
  // A percent sign that starts no escape is text, as browsers have it.
  if (charset === 'utf-8') return decodeURIComponent(text.replace(/%(?![\da-f]{2})/gi, '%25'))
  const bytes = text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
  return decodeLegacy(Buffer.from(bytes, 'latin1'), charset)
}

export function decodeLegacy(bytes: Buffer, charset: string): string {
  const decoder = new TextDecoder(charset, { fatal: true })
  // Streaming avoids a shortcut in some Node releases that reads windows-1252 as Latin-1.
  return decoder.decode(bytes, { stream: true }) + decoder.decode()
}
