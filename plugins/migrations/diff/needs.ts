import { MyelinError } from '../../../kernel/index.js'
import type { Database } from '../../orm/index.js'
import { listedName } from '../inspect/index.js'
import type { Need, Step } from './step.js'

function explain({ kind, table, column }: Need): string {
  return kind === 'no rows'
    ? `"${table}.${column}" is new, required and has no default, but the table has rows. Give it a default, or add it as nullable and fill it first.`
    : `"${table}.${column}" becomes required, but has nulls. Replace them first, with updateRows() in a migration of your own.`
}

/** Refuses steps that the rows of this database would make fail. */
export async function checkNeeds(db: Database, steps: readonly Step[]): Promise<void> {
  const problems = []
  for (const need of steps.flatMap((step) => step.need ?? [])) {
    const rename = steps.find(
      ({ method, args }) => method === 'renameTable' && args[1] === need.table,
    )
    const table = await listedName(db, String(rename?.args[0] ?? need.table))
    const where = need.kind === 'no nulls' ? ` WHERE ${db.dialect.quote(need.column)} IS NULL` : ''
    const { rows } = await db.execute(
      `SELECT 1 FROM ${db.dialect.quoteTable(table!)}${where} LIMIT 1`,
      [],
    )
    if (rows.length) problems.push(explain(need))
  }
  if (problems.length)
    throw new MyelinError('E_DIFF', ['No migration was written.', ...problems].join('\n  '))
}
