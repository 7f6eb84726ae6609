import type { DialectName } from '../dialects/dialect.js'

const BLOCK_COMMENT = String.raw`/\*[^]*?(?:\*/|$)`
const PLAIN_QUOTES = `'[^']*'?|"[^"]*"?`
const BACKTICKS = '`[^`]*`?'
const escaping = (quote: string) =>
  String.raw`${quote}[^${quote}\\]*(?:(?:\\[^]|${quote}${quote})[^${quote}\\]*)*${quote}?`
const WORD_START = String.raw`(?<![\w$\u0080-\uffff])`

/** What each database reads as quoted text or as a comment. PostgreSQL's comments nest, so only their start is here. */
const INERT: Record<DialectName, string[]> = {
  sqlite: [PLAIN_QUOTES, BACKTICKS, String.raw`\[[^\]]*\]?`, '--[^\n]*', BLOCK_COMMENT],
  mysql: [
    escaping("'"),
    escaping('"'),
    BACKTICKS,
    String.raw`(?:--(?=\s|$)|#)[^\n]*`,
    BLOCK_COMMENT,
  ],
  postgres: [
    `${WORD_START}[eE]${escaping("'")}`,
    PLAIN_QUOTES,
    String.raw`${WORD_START}(\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$)[^]*?(?:\1|$)`,
    '--[^\n\r]*',
    String.raw`/\*`,
  ],
}
const PATTERNS = new Map(
  Object.entries(INERT).map(([name, parts]) => [name, new RegExp(parts.join('|'), 'g')]),
)

/** `sql` with its quoted text and comments turned into spaces, so that what is left can be searched by position. */
export function codeOf(sql: string, dialect: DialectName): string {
  const pattern = PATTERNS.get(dialect)!
  let code = ''
  pattern.lastIndex = 0
  for (let match = pattern.exec(sql); match; match = pattern.exec(sql)) {
    if (dialect === 'postgres' && match[0] === '/*')
      pattern.lastIndex = endOfNestedComment(sql, match.index)
    code += sql.slice(code.length, match.index) + ' '.repeat(pattern.lastIndex - match.index)
  }
  return code + sql.slice(code.length)
}

function endOfNestedComment(sql: string, start: number): number {
  let depth = 0
  for (const { 0: mark, index } of sql.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += mark === '/*' ? 1 : -1
    if (depth === 0) return start + index + mark.length
  }
  return sql.length
}

/** Cuts `sql` at each `?` outside quotes and comments. `??` stands for a question mark that is no placeholder. */
export function splitAtPlaceholders(sql: string, dialect: DialectName): string[] {
  const parts = ['']
  let position = 0
  for (const { 0: mark, index } of codeOf(sql, dialect).matchAll(/\?\??/g)) {
    parts[parts.length - 1] += sql.slice(position, index + mark.length - 1)
    if (mark === '?') parts.push('')
    position = index + mark.length
  }
  parts[parts.length - 1] += sql.slice(position)
  return parts
}
