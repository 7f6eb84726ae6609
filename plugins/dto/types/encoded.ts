import type { DtoType } from './dto-type.js'
import { assertOption, checkOf } from './check.js'

const DATA_URL = /^data:image\/([a-z]{1,10});base64,/
/** Each is matched against the first bytes of the file, in hexadecimal. */
const SIGNATURES: Record<string, RegExp> = {
  png: /^89504e470d0a1a0a/,
  jpeg: /^ffd8ff/,
  gif: /^474946383[79]61/,
  webp: /^52494646.{8}57454250/,
  avif: /^.{8}66747970617669(?:66|73)/,
}
const SIGNATURE_CHARACTERS = 16

// One pattern for the whole text, as Joi has, overflows the stack on a few megabytes.
function isBase64(text: string): boolean {
  return (
    text.length > 0 && text.length % 4 === 0 && !/[^A-Za-z0-9+/]/.test(text.replace(/==?$/, ''))
  )
}

export const base64: DtoType = {
  name: 'base64',
  kind: 'string',
  compile: () => checkOf('must be base64', isBase64),
  jsonSchema: () => ({ contentEncoding: 'base64' }),
}

export const image: DtoType = {
  name: 'image',
  kind: 'string',
  options: ['format'],
  compile({ format }) {
    assertOption('format', format, Object.keys(SIGNATURES))
    const formats = format ? [format] : Object.keys(SIGNATURES)
    return (text: string) => {
      const [prefix = '', declared] = DATA_URL.exec(text) ?? []
      const data = text.slice(prefix.length)
      const start = Buffer.from(data.slice(0, SIGNATURE_CHARACTERS), 'base64').toString('hex')
      const found = formats.find((name) => SIGNATURES[name].test(start))
      if (!found || !isBase64(data)) return `must be an image in base64 (${formats.join(', ')})`
      if (declared && declared.replace('jpg', 'jpeg') !== found)
        return `must be the ${declared} image that it claims to be`
    }
  },
  // No `contentEncoding`, since a data URL is not base64 as a whole.
}
