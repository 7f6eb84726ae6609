import { isIP } from 'node:net'
import Joi from 'joi'
import type { DtoType } from './dto-type.js'
import { assertOption, checkOf } from './check.js'

const MAX_EMAIL_LENGTH = 254
const MAX_IP_LENGTH = 45
// Converting a host to Punycode is quadratic in its length.
const MAX_URL_LENGTH = 8192
const URL_START = /^(?:[Hh][Tt][Tt][Pp][Ss]?|[Ff][Tt][Pp]):\/\/[^/?#]/
// The URL parser drops or repairs these, so it would judge another text than the one that is
// stored.
const NEVER_IN_URL = /[\s\p{Cc}\\<>"]/u

export const email: DtoType = {
  name: 'email',
  kind: 'string',
  options: ['format'],
  compile({ format }) {
    assertOption('format', format, ['international'])
    const schema = Joi.string().email({ tlds: false, allowUnicode: format === 'international' })
    return checkOf(
      'must be an email address',
      (text) =>
        text.length <= MAX_EMAIL_LENGTH && !/[\s\p{C}]/u.test(text) && !schema.validate(text).error,
    )
  },
  jsonSchema: ({ format }) => ({ format: format ? 'idn-email' : 'email' }),
}

export const url: DtoType = {
  name: 'url',
  kind: 'string',
  compile: () =>
    checkOf(
      'must be a URL such as https://example.com',
      (text) =>
        text.length <= MAX_URL_LENGTH &&
        URL_START.test(text) &&
        !NEVER_IN_URL.test(text) &&
        URL.parse(text) !== null,
    ),
  // `format: uri` would refuse addresses that browsers take, such as those with accents or
  // `?ids[]=1`.
  jsonSchema: () => ({ pattern: URL_START.source, examples: ['https://example.com'] }),
}

export const ipAddress: DtoType = {
  name: 'ip_address',
  kind: 'string',
  options: ['version'],
  compile({ version }) {
    assertOption('version', version, [4, 6])
    const versions = version ? [version] : [4, 6]
    // A zone, as in `fe80::1%eth0`, means something on one machine only.
    return checkOf(
      `must be an IP${version ? `v${version}` : ''} address`,
      (text) =>
        text.length <= MAX_IP_LENGTH && !text.includes('%') && versions.includes(isIP(text)),
    )
  },
  jsonSchema: ({ version }) =>
    version ? { format: `ipv${version}` } : { pattern: '^[0-9A-Fa-f:.]{2,45}$' },
}
