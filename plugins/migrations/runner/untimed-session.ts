import type { Database } from '../../orm/index.js'

/** Keeps one connection for `work`, on which neither Myelin nor the server limits a statement's time. */
export function untimedSession<T>(db: Database, work: () => Promise<T>): Promise<T> {
  const run = async () => {
    const restore = await liftServerLimit(db)
    try {
      return await work()
    } finally {
      // It fails only on a lost connection, which nobody borrows again.
      if (restore) await db.raw(restore).catch(() => {})
    }
  }
  return db.session(run, { timeout: false })
}

/** Gives the statement that puts the limit back. */
async function liftServerLimit(db: Database): Promise<string | undefined> {
  if (db.dialect.name === 'sqlite') return undefined
  const [limit] = await db.raw<{ Variable_name: string; Value: string }>(
    db.dialect.name === 'postgres'
      ? `SELECT name AS "Variable_name", setting AS "Value" FROM pg_settings WHERE name = 'statement_timeout'`
      : "SHOW SESSION VARIABLES WHERE Variable_name IN ('max_statement_time', 'max_execution_time')",
  )
  if (!limit) return undefined
  await db.raw(`SET ${limit.Variable_name} = 0`)
  return `SET ${limit.Variable_name} = ${Number(limit.Value)}`
}
