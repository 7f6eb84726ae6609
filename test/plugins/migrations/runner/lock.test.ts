import { withLock } from '../../../../plugins/migrations/runner/lock.js'
import { eachDatabase } from '../../../support/databases.js'

const locked = (db, work) => db.session(() => withLock(db, { seconds: 0, onWait() {} }, work), { timeout: false })

eachDatabase((context) => {
  test('the lock has one holder, and is free once its work has thrown', async () => {
    const other = await context.connect()
    const contend = async () => {
      await expect(locked(other, async () => {})).rejects.toThrow('E_MIGRATION_LOCKED')
      throw new Error('done')
    }
    await expect(locked(context.db, contend)).rejects.toThrow(/^done$/)
    expect(await locked(other, async () => 'held')).toBe('held')
  })
})
