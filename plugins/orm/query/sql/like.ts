import { kindOf } from '../../dialects/base-dialect.js'
import { QueryUsageError } from '../../errors/query-usage-error.js'
import { shown } from '../grammar.js'
import type { Statement } from './statement.js'
import type { SqlTerm } from './terms.js'

const TEXTUAL = ['string', 'text', 'enum']

/**
 * `like` minds case and `ilike` does not, on every database. A backslash makes the next character
 * literal.
 */
export function compileLike(
  statement: Statement,
  { sql, type }: SqlTerm,
  operator: string,
  pattern: unknown,
): string {
  if (type && !TEXTUAL.includes(kindOf(type))) {
    throw new QueryUsageError(
      `"${operator}" needs text, but "${type.name}" is of type ${kindOf(type)}.`,
    )
  }
  if (typeof pattern !== 'string' || pattern.replace(/\\./gs, '').endsWith('\\')) {
    throw new QueryUsageError(
      `"${operator}" takes text that does not end in a lone backslash, not ${shown(pattern)}.`,
    )
  }
  const bind = (text: string) => statement.bindUntyped(text, type?.name ?? sql)
  const not = operator.startsWith('not') ? 'NOT ' : ''
  const anyCase = operator.endsWith('ilike')
  switch (statement.dialect.name) {
    case 'postgres':
      return `${sql} ${not}${anyCase ? 'ILIKE' : 'LIKE'} ${bind(pattern)}`
    case 'mysql':
      return anyCase
        ? `LOWER(${sql}) ${not}LIKE LOWER(${bind(pattern)})`
        : `${sql} ${not}LIKE ${bind(pattern)}`
    case 'sqlite':
      return `${sql} ${not}GLOB ${bind(toGlob(pattern, anyCase))}`
  }
}

/** SQLite's own LIKE ignores the case of ASCII letters always, and that of other letters never. */
function toGlob(pattern: string, anyCase: boolean): string {
  return pattern.replace(/\\?(.)/gsu, (token, character: string) => {
    if (token === '%') return '*'
    if (token === '_') return '?'
    const cases = anyCase ? [character.toLowerCase(), character.toUpperCase()] : []
    const forms = new Set([character, ...cases.filter((form) => [...form].length === 1)])
    return forms.size > 1 || '*?['.includes(character) ? `[${[...forms].join('')}]` : character
  })
}
