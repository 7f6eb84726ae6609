import { enumOf, is, tokensOf } from './tokens.js'

const REST = /"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]|--.*\n?|\/\*[^]*?\*\/|[\p{L}\p{N}_$]+|[^]/u
  .source
const STANDARD = new RegExp(`'(?:[^']|'')*'|${REST}`, 'gu')
const BACKSLASHED = new RegExp(String.raw`'(?:[^'\\]|''|\\[^])*'|${REST}`, 'gu')
const OPENERS =
  'CONSTRAINT PRIMARY NOT NULL UNIQUE CHECK DEFAULT COLLATE REFERENCES GENERATED AS FOREIGN'.split(
    ' ',
  )
const MYSQL_OPENERS = [...OPENERS, 'COMMENT', 'AUTO_INCREMENT', 'INVISIBLE', 'CHARACTER', 'ON']

/** A stretch of a definition as it was written, such as `CONSTRAINT x CHECK (a > 0)`. */
export interface Clause {
  /** Its keyword. Empty for a column's name and type. */
  kind: string
  sql: string
}

/** A column or a table constraint of CREATE TABLE. */
export interface Definition {
  column?: string
  clauses: Clause[]
}

const isComment = (piece: string) => /^(--|\/\*)/.test(piece)

export const sameName = (one: string | undefined, other: string): boolean =>
  one?.toLowerCase() === other.toLowerCase()
export const sqlOf = (clauses: Clause[]): string =>
  clauses
    .map(({ sql }) => sql.replace(/^\s+| +$/g, ''))
    .filter(Boolean)
    .join(' ')

export const mentions = (sql: string, name: string): boolean =>
  tokensOf(sql).some(({ kind, text }) => kind !== 'string' && sameName(text, name))

/** Whether Myelin gave this name to an index or a constraint. */
export const isOwnName = (name: string): boolean => /__(index|unique|foreign|check)$/.test(name)

/** The name of a constraint, or its SQL if it has none. */
export function nameOf(clause: Clause): string {
  const [first, name] = tokensOf(clause.sql)
  return is(first, 'CONSTRAINT') ? name.text : sqlOf([clause])
}

/** The comments in clauses. On MySQL, some hold attributes that only newer servers read. */
export const commentsIn = (clauses: Clause[], mysql = false): string[] =>
  clauses.flatMap(({ sql }) => sql.match(mysql ? BACKSLASHED : STANDARD) ?? []).filter(isComment)

/** What follows DEFAULT in a column's definition. */
export function defaultIn({ clauses }: Definition, mysql = false): string | undefined {
  const pieces = clauses
    .find(({ kind }) => kind === 'DEFAULT')
    ?.sql.match(mysql ? BACKSLASHED : STANDARD)
  const start = pieces?.findIndex((piece) => sameName(piece, 'DEFAULT')) ?? 0
  return pieces
    ?.slice(start + 1)
    .filter((piece) => !isComment(piece))
    .join('')
    .trim()
}

/** What a generated column's definition says. */
export function generationIn({ clauses }: Definition, mysql = false) {
  const clause = clauses.find(({ kind }) => kind === 'GENERATED' || kind === 'AS')
  if (!clause) return undefined
  const [generatedAs, rest] = bracketed(clause.sql, mysql)
  const virtual = !tokensOf(rest).some((token) => is(token, 'STORED'))
  return { generatedAs, virtual }
}

/** The same SQL, with one quoted name of MySQL's in place of another. */
export const withName = (sql: string, from: string, to: string): string =>
  sql.replace(BACKSLASHED, (piece) => (piece === from ? to : piece))

/** MariaDB's JSON is LONGTEXT with this check. */
export const isJsonCheck = ({ sql }: Clause): boolean =>
  /^\s*CHECK \(json_valid\(`([^`]|``)*`\)\)\s*$/.test(sql)

/** What stands in the first pair of brackets, and what follows them. */
export function bracketed(sql: string, mysql = false): [inside: string, rest: string] {
  const pieces = sql.match(mysql ? BACKSLASHED : STANDARD)!
  const start = pieces.indexOf('(')
  let depth = 0
  const end = pieces.findIndex((piece, at) => {
    depth += Number(piece === '(') - Number(piece === ')')
    return at > start && depth === 0
  })
  return [
    pieces
      .slice(start + 1, end)
      .join('')
      .trim(),
    pieces
      .slice(end + 1)
      .join('')
      .trim(),
  ]
}

/** The condition of an index of SQLite's, if it is partial. */
export function whereIn(index: string): string | undefined {
  const pieces = (bracketed(index)[1].match(STANDARD) ?? []).map((piece) =>
    isComment(piece) ? ' ' : piece,
  )
  const at = pieces.findIndex((piece) => sameName(piece, 'WHERE'))
  return at < 0
    ? undefined
    : unwrapped(
        pieces
          .slice(at + 1)
          .join('')
          .trim(),
      )
}

/** A condition without the brackets around all of it. */
export function unwrapped(sql: string, mysql = false): string {
  if (!sql.startsWith('(')) return sql
  const [inside, rest] = bracketed(sql, mysql)
  return rest ? sql : unwrapped(inside, mysql)
}

export function enumIn({ kind, sql }: Clause, backslashes: boolean): ReturnType<typeof enumOf> {
  if (kind !== 'CHECK') return undefined
  const tokens = tokensOf(sql, { backslashes })
  return enumOf(tokens.slice(tokens.findIndex((token) => is(token, 'CHECK')) + 1))
}

export const isEnumCheck = (clause: Clause, column: string, backslashes = false): boolean =>
  sameName(enumIn(clause, backslashes)?.[0], column)

/**
 * The values that a check holds a column to. Where Myelin's own stands beside another, it is the
 * one that counts.
 */
export function listOf(
  definitions: Definition[],
  column: string,
  backslashes = false,
): string[] | undefined {
  const checks = definitions
    .flatMap(({ clauses }) => clauses)
    .filter((each) => isEnumCheck(each, column, backslashes))
  const check = checks.find((each) => isOwnName(nameOf(each))) ?? checks.at(0)
  return check && enumIn(check, backslashes)![1]
}

/** The names in a clause's first pair of brackets. */
export function listedIn(sql: string): string[] {
  const tokens = tokensOf(sql)
  const [start, end] = ['(', ')'].map((bracket) => tokens.findIndex((token) => is(token, bracket)))
  return tokens
    .filter((_, at) => at > start && at < end && /^[(,]$/.test(tokens[at - 1].text))
    .map(({ text }) => text)
}

/**
 * Takes CREATE TABLE apart without rewording it, so that what is not edited can be written back.
 */
export function definitionsOf(
  sql: string,
  mysql = false,
): { head: string; definitions: Definition[]; tail: string } {
  const pieces = sql.match(mysql ? BACKSLASHED : STANDARD)!
  const start = pieces.indexOf('(')
  const lists: string[][] = [[]]
  let at = start + 1
  for (let depth = 0; at < pieces.length && (depth > 0 || pieces[at] !== ')'); at++) {
    const piece = pieces[at]
    const list = lists.at(-1)!
    if (depth > 0) list[list.length - 1] += piece
    else if (piece === ',') lists.push([])
    else list.push(piece)
    depth += Number(piece === '(') - Number(piece === ')')
  }
  const definitions = lists.flatMap((list) => definitionsIn(list, mysql ? MYSQL_OPENERS : OPENERS))
  return { head: pieces.slice(0, start).join(''), definitions, tail: pieces.slice(at + 1).join('') }
}

function definitionsIn(pieces: string[], openers: string[]): Definition[] {
  const words = pieces.map((piece) => (/^(\s|--|\/\*)/.test(piece) ? '' : piece.toUpperCase()))
  const clauses: Clause[] = [{ kind: '', sql: '' }]
  let previous = ''
  for (const [at, word] of words.entries()) {
    const open = clauses.at(-1)!
    const continues =
      ['SET', 'NOT', 'ALWAYS'].includes(previous) ||
      (previous === 'DEFAULT' && open.kind === 'DEFAULT') ||
      (word === 'NOT' && words.slice(at + 1).find(Boolean) === 'DEFERRABLE') ||
      (open.kind === 'FOREIGN' && (word === 'REFERENCES' || word === 'ON'))
    if (openers.includes(word) && !continues) {
      if (open.kind === 'CONSTRAINT') open.kind = word
      else clauses.push({ kind: word, sql: '' })
    }
    clauses.at(-1)!.sql += pieces[at]
    previous = word || previous
  }
  const [name] = tokensOf(clauses[0].sql)
  // SQLite needs no comma between table constraints.
  return name
    ? [{ column: name.text, clauses }]
    : clauses.slice(1).map((clause) => ({ clauses: [clause] }))
}
