import { MyelinError } from '../../../kernel/index.js'
import type { Database } from '../../orm/index.js'
import { textRows } from './alterer.js'
import { refusal } from './options.js'

const ORPHANS = 'SELECT "table", parent, COUNT(*) FROM pragma_foreign_key_check GROUP BY 1, 2'

export const enforcesKeys = async (db: Database): Promise<boolean> =>
  db.dialect.name !== 'sqlite' || Boolean((await db.execute('PRAGMA foreign_keys')).rows[0][0])

/** Runs changes of the schema so that all or none are made, as far as the database allows. */
export function atomically(db: Database, work: () => Promise<void>): Promise<void> {
  if (db.dialect.name === 'postgres') return db.transaction(work)
  return db.session(async () => {
    if (db.dialect.name === 'sqlite' && !(await enforcesKeys(db))) return db.transaction(work)
    if (db.inTransaction()) {
      const reason =
        db.dialect.name === 'mysql' ? 'MySQL would commit it' : 'SQLite would delete child rows'
      throw new MyelinError(
        'E_SCHEMA_CHANGE',
        `The schema cannot change inside this transaction: ${reason}.`,
      )
    }
    return db.dialect.name === 'mysql' ? work() : withoutForeignKeys(db, work)
  })
}

/**
 * SQLite changes a table by making it anew, and dropping the old one would cascade to its children.
 */
async function withoutForeignKeys(db: Database, work: () => Promise<void>): Promise<void> {
  await db.execute('PRAGMA foreign_keys = OFF')
  try {
    await db.transaction(async () => {
      const earlier = await textRows(db, ORPHANS)
      await work()
      for (const [table, parent, count] of await textRows(db, ORPHANS)) {
        const known = earlier.find((row) => row[0] === table && row[1] === parent)?.[2] ?? 0
        if (Number(count) <= Number(known)) continue
        throw refusal(
          table,
          `${count} of its rows would break the foreign key to "${parent}". Nothing was changed.`,
        )
      }
    })
  } finally {
    await db.execute('PRAGMA foreign_keys = ON')
  }
}
