export interface Token {
  kind: 'string' | 'name' | 'word' | 'symbol'
  /** Without quotes and escapes. */
  text: string
}

const REST = /"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]|--.*|\/\*[^]*?\*\/|[\p{L}\p{N}_$]+|\S/u
  .source
const STANDARD = new RegExp(`'(?:[^']|'')*'|${REST}`, 'gu')
const BACKSLASHED = new RegExp(String.raw`'(?:[^'\\]|''|\\[^])*'|${REST}`, 'gu')
const ESCAPES: Record<string, string> = { 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a' }
const CONSTANT = /^([+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|true|false)$/i

export const unescapeMysql = (text: string): string =>
  text.replace(/''|\\([^])/g, (_, escaped?: string) =>
    escaped ? (ESCAPES[escaped] ?? escaped) : "'",
  )

/** Splits SQL that a database has accepted, and leaves its comments out. */
export function tokensOf(sql: string, { backslashes = false } = {}): Token[] {
  return (sql.match(backslashes ? BACKSLASHED : STANDARD) ?? []).flatMap((text): Token[] => {
    const [first] = text
    const inside = text.slice(1, -1)
    if (/^(--|\/\*)/.test(text)) return []
    if (first === "'")
      return [
        {
          kind: 'string',
          text: backslashes ? unescapeMysql(inside) : inside.replaceAll("''", "'"),
        },
      ]
    if ('"`['.includes(first))
      return [
        { kind: 'name', text: first === '[' ? inside : inside.replaceAll(first + first, first) },
      ]
    return [{ kind: /[\p{L}\p{N}_$]/u.test(first) ? 'word' : 'symbol', text }]
  })
}

/** Whether a token is this keyword or symbol, and not a name or a string that is spelt so. */
export const is = (token: Token | undefined, text: string): boolean =>
  (token?.kind === 'word' || token?.kind === 'symbol') && token.text.toUpperCase() === text

/** Leaves out brackets, and MySQL's character sets in front of strings. */
const bare = (tokens: Token[]) =>
  tokens.filter((token, at) => {
    const isCharset =
      token.kind === 'word' && token.text[0] === '_' && tokens[at + 1]?.kind === 'string'
    return !isCharset && !is(token, '(') && !is(token, ')')
  })

/** The text of an expression that is one constant. */
export function literalOf(sql: string, options?: { backslashes: boolean }): string | undefined {
  const [only, ...others] = bare(tokensOf(sql, options))
  if (only?.kind === 'string' && others.length === 0) return only.text
  return CONSTANT.exec(sql.replace(/^\(+|\)+$/g, ''))?.[0]
}

/** Reads `column IN ('a', 'b')`, and `column = 'a'`, which is how servers keep a list of one. */
export function enumOf(tokens: Token[]): [column: string, values: string[]] | undefined {
  const [column, operator, ...list] = bare(tokens)
  const isList =
    list.length > 0 &&
    list.every((token, at) => (at % 2 ? is(token, ',') : token.kind === 'string'))
  if (!isList || !(is(operator, 'IN') || is(operator, '='))) return undefined
  return [column.text, stringsOf(list)]
}

export const stringsOf = (tokens: Token[]): string[] =>
  tokens.filter(({ kind }) => kind === 'string').map(({ text }) => text)
