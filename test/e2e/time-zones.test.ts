import { eachDatabase } from '../support/databases.js'
import { installedProject, launch } from '../support/process.js'

const SCRIPT = `
  import { Column, Database, Model, Table } from 'myelin/orm'
  class Visit extends Model {}
  Column({ type: 'datetime' })(Visit.prototype, 'at')
  Column({ type: 'date' })(Visit.prototype, 'day')
  Table('visits')(Visit)

  const db = await Database.connect({ url: process.argv[2] })
  Model.useDatabase(db)
  await db.createTables([Visit])
  // On the clocks of Los Angeles, this hour does not exist.
  const at = new Date('2026-03-08T02:30:00.120Z')
  await Visit.create({ at, day: '2026-03-08' })
  console.log(JSON.stringify(await Visit.where('at', at).where('day', '2026-03-08').orderBy('id').get()))
  await db.close()`

eachDatabase((context) => {
  test('processes in different time zones write and read the same dates', async () => {
    const cwd = installedProject({ 'main.js': SCRIPT })
    const visits = []
    for (const TZ of ['America/Los_Angeles', 'Asia/Kathmandu']) {
      const { stdout, stderr } = await launch(process.execPath, ['main.js', context.url], {
        cwd,
        env: { TZ },
      }).exited
      visits.push({ id: visits.length + 1, at: '2026-03-08T02:30:00.120Z', day: '2026-03-08' })
      expect(stderr).toBe('')
      expect(JSON.parse(stdout)).toEqual(visits)
    }
  })
})
