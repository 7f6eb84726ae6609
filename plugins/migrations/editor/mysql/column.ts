import type { Dialect } from '../../../orm/index.js'
import { type Clause, commentsIn, isJsonCheck, nameOf, sqlOf } from '../../inspect/definitions.js'
import { familyOf } from '../../inspect/index.js'
import type { ColumnChange } from '../alterer.js'
import { columnSql, typeSql } from '../native.js'

const REWRITTEN = ['', 'NOT', 'NULL', 'DEFAULT', 'AUTO_INCREMENT', 'CHARACTER', 'COLLATE']

/**
 * MODIFY forgets all that it is not told, so this adds to the new definition what the old one had
 * beyond Myelin's.
 */
export function redefinitionOf(
  dialect: Dialect,
  clauses: Clause[],
  { before, after, staleChecks }: ColumnChange,
) {
  const type = typeSql(dialect, after)
  const isText = familyOf(before) === 'text' && /^(\w*char|\w*text|enum|set)\b/i.test(type)
  const charset = isText
    ? sqlOf(clauses.filter(({ kind }) => kind === 'CHARACTER' || kind === 'COLLATE'))
    : ''

  // The time must be taken to as many digits as the column has.
  const digits = /^(?:datetime|timestamp)(\(\d\))?/i.exec(type)?.[1] ?? ''
  const timed = (sql: string) =>
    sql.replace(/^(\s*(ON UPDATE )?current_timestamp)(\(\d?\))?/i, `$1${digits}`)

  const rewritten = clauses.filter(({ kind }) => REWRITTEN.includes(kind))
  const isStale = (clause: Clause) =>
    clause.kind === 'CHECK' &&
    ((before.type === 'json' && isJsonCheck(clause)) || staleChecks.includes(nameOf(clause)))
  const kept = clauses.filter((clause) => !rewritten.includes(clause) && !isStale(clause))
  const parts = [
    columnSql(
      dialect,
      { ...after, nativeDefault: after.nativeDefault && timed(after.nativeDefault) },
      charset,
    ),
    ...commentsIn(rewritten, true).filter((comment) => !type.includes(comment)),
    ...kept.map((clause) => timed(sqlOf([clause]))),
  ]
  return { definition: parts.join(' '), charset }
}
