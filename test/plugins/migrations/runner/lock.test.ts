import { withLock } from '../../../../plugins/migrations/runner/lock/index.js'
import { eachDatabase } from '../../../support/databases.js'
import { FIRST_RELEASE_LOCK } from './fixtures.js'

const locked = (db, work) =>
  db.session(() => withLock(db, { seconds: 0, onWait() {} }, work), { timeout: false })

eachDatabase((context) => {
  test('the lock has one holder, and is free once its work has thrown', async () => {
    const other = await context.connect({ pool_size: 1 })
    const contend = async () => {
      await expect(locked(other, async () => {})).rejects.toThrow('E_MIGRATION_LOCKED')
      throw new Error('done')
    }
    await expect(locked(context.db, contend)).rejects.toThrow(/^done$/)
    expect(await locked(other, async () => 'held')).toBe('held')
  })

  if (context.name === 'sqlite') return

  test('it and the lock of the first release exclude each other', async () => {
    const old = await context.connect({ pool_size: 1 })
    const { take, release } = FIRST_RELEASE_LOCK[context.name]
    const oldTakes = async () => Boolean(Number((await old.raw(take))[0].held))
    expect(await locked(context.db, oldTakes)).toBe(false)
    expect(await oldTakes()).toBe(true)
    await expect(locked(context.db, async () => {})).rejects.toThrow('E_MIGRATION_LOCKED')
    await old.raw(release)
  })
})
