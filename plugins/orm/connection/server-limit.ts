import type { Database } from './database.js'

/** Runs `work`, in a session, with no limit of the server's on a statement's time. */
export async function withoutServerLimit<T>(db: Database, work: () => T | Promise<T>): Promise<T> {
  const restore = await liftServerLimit(db)
  try {
    return await work()
  } finally {
    // It fails only on a lost connection, which nobody borrows again, or in a failed transaction, which undoes the SET.
    if (restore) await db.raw(restore).catch(() => {})
  }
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
