import { createHash } from 'node:crypto'
import { Ddl } from '../../../orm/index.js'
import { type Clause, type Definition, bracketed, listedIn, nameOf } from '../definitions.js'
import { is, tokensOf } from '../tokens.js'

/** A foreign key as it stands in CREATE TABLE. */
export interface WrittenKey {
  name: string
  /**
   * Myelin names each key of its own, in a table constraint. Any other goes by the name that it
   * would have given.
   */
  isUnnamed: boolean
  columns: string[]
  clause: Clause
}

/** In the order of their ids in `pragma_foreign_key_list`, which is from last to first. */
export function writtenKeysOf(table: string, definitions: Definition[]): WrittenKey[] {
  const keys = definitions.flatMap(({ column, clauses }) =>
    clauses
      .filter(({ kind }) => kind === 'FOREIGN' || kind === 'REFERENCES')
      .map((clause) => {
        const isUnnamed = column !== undefined || !is(tokensOf(clause.sql)[0], 'CONSTRAINT')
        const columns = column === undefined ? listedIn(clause.sql) : [column]
        return { name: isUnnamed ? '' : nameOf(clause), isUnnamed, columns, clause }
      }),
  )
  for (const key of keys.filter(({ isUnnamed }) => isUnnamed)) {
    const usual = Ddl.constraintName(table, key.columns, 'foreign')
    let name = usual
    for (let number = 2; keys.some((other) => other.name === name); number++)
      name = `${usual}_${number}`
    key.name = name
  }
  return keys.reverse()
}

/** A check that has no name goes by a digest of its condition. */
export function checkNameOf(clause: Clause): string {
  if (is(tokensOf(clause.sql)[0], 'CONSTRAINT')) return nameOf(clause)
  return `check_${createHash('sha256').update(bracketed(clause.sql)[0]).digest('hex').slice(0, 8)}`
}
