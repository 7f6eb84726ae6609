import type { Database } from '../../orm/index.js'
import { select } from './inspector.js'

const REFUSES_ZEROS = /^NO_ZERO_(IN_)?DATE$/

/**
 * Runs `work` on one connection that takes dates such as 0000-00-00. Otherwise MySQL refuses every
 * change to a table that has one as a default or in a row, and every copy of such a table.
 */
export function toleratingZeroDates<T>(db: Database, work: () => Promise<T>): Promise<T> {
  return db.session(async () => {
    const [[usual]] = await select<[string]>(db, 'SELECT @@SESSION.sql_mode')
    const setMode = (mode: string) => db.execute(`SET SESSION sql_mode = '${mode}'`)
    await setMode(
      usual
        .split(',')
        .filter((flag) => !REFUSES_ZEROS.test(flag))
        .join(),
    )
    try {
      return await work()
    } finally {
      // This fails only on a lost connection, which the pool drops.
      await setMode(usual).catch(() => {})
    }
  })
}
