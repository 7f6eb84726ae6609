import type { ConfigEntry } from '../../../kernel/index.js'
import type { Redactor } from '../../logging/index.js'

const MASK = '[redacted]'
/**
 * Tried on a name in snake case. The end counts, as in `dbpass`, so that `key_prefix` and
 * `passenger` are shown.
 */
const SECRET_ENDING =
  /(key|pass|pwd|(^|_)(pw|pin|psk|sig|signature|salt|pepper|hmac|webhook(_url)?))s?(_(\d+|old|new|base|hex))?\d*$/
const ORDINARY_ENDING =
  /((^|_)(primary|foreign|sort|cache|partition|routing|public)_?key|(by|com)pass|(mon|hot|tur|hoc)key)s?$/
/** Says what a limiter counts by. */
const LIMITER_KEY = /^(api_limit|rate_limit(\.limiters\..+)?)\.key$/

/** `name=value` of a connection string or a query, and `"name": "value"` of JSON in a text. */
const PAIR_NAME = /(?<![\w.-])([\w.-]+)(?:\s*=\s*|":\s*)/g
const PAIR_VALUE = /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\{[^}]*\}|[^;\n]*(?=;)|\S+/y
const CREDENTIALS = [
  // A password that was not %-encoded may hold `/` and `@`.
  /(?<=:\/\/[^\s:/@]*:)(?!\d+\/)\S+(?=@)/g,
  // A token in the place of the user, as in Sentry's addresses.
  /(?<=https?:\/\/)[^\s:/@]+(?=@)/g,
  // Go's form: user:password@tcp(host).
  /(?<=^[\w.-]+:)\S+(?=@(?:tcp|unix)\()/g,
  /(?<=PRIVATE KEY-----)[^]+/g,
]

/**
 * A setting as `config:show` may print it. People paste that into bug reports, and a value too many
 * is no loss there, so this masks more than the log does.
 */
export function maskedSetting(entry: ConfigEntry, redactor: Redactor): unknown {
  const { key, value = null, secret, origin, variable } = entry
  const isSecretName = (name: string) => redactor.redact('', name) === MASK || hasSecretEnding(name)

  function mask(member: unknown, isSecret: boolean): unknown {
    if (member == null || typeof member === 'boolean') return member
    if (isSecret) return MASK
    if (typeof member === 'string') return redactor.redact(maskText(member, isSecretName))
    if (typeof member !== 'object') return member
    if (Array.isArray(member)) return member.map((item) => mask(item, false))
    return Object.fromEntries(
      Object.entries(member).map(([name, item]) => [name, mask(item, isSecretName(name))]),
    )
  }

  // A telling name at any level masks what is under it. As a section, `auth` is a plugin's name and
  // not a credential.
  const names = LIMITER_KEY.test(key) ? [] : key.replace(/^auth\./, '').split('.')
  const isFromFile = origin.endsWith(`(${variable}_FILE)`)
  // The redactor goes first, since it bounds the depth.
  return mask(
    typeof value === 'object' ? redactor.redact(value) : value,
    secret || isFromFile || names.some(isSecretName),
  )
}

function hasSecretEnding(name: string): boolean {
  const words = name.replace(/(?<=[a-z])(?=[A-Z])|[.-]/g, '_').toLowerCase()
  return SECRET_ENDING.test(words) && !ORDINARY_ENDING.test(words)
}

function maskText(text: string, isSecretName: (name: string) => boolean): string {
  let shown = ''
  let copiedTo = 0
  for (const pair of text.matchAll(PAIR_NAME)) {
    if (pair.index < copiedTo || !isSecretName(pair[1])) continue
    const valueAt = (PAIR_VALUE.lastIndex = pair.index + pair[0].length)
    shown += text.slice(copiedTo, valueAt) + MASK
    copiedTo = valueAt + (PAIR_VALUE.exec(text)?.[0].length ?? 0)
  }
  return CREDENTIALS.reduce(
    (rest, pattern) => rest.replace(pattern, MASK),
    shown + text.slice(copiedTo),
  )
}
