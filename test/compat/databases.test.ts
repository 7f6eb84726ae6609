import { join } from 'node:path'
import { Migrator } from 'myelin/migrations'
import { eachDatabase } from '../support/databases.js'
import { installedProject, myelin, serve } from '../support/process.js'
import { filesIn } from './pin/files-in.js'
import { bootSite, eachRelease } from './releases.js'

eachRelease(({ folder, sample }) => {
  const declare = (context) => {
    async function restore(name) {
      const stored = sample(`${name}-${context.server}`)
      await context.reset()
      await context.db.session(async () => {
        for (const statement of stored.statements) await context.db.execute(statement)
      })
      return stored
    }

    test('the record of migrations has its batches and its unfinished steps, and goes on from there', async () => {
      const { statements } = await restore('migrations')
      const migrator = (await bootSite({ DATABASE_URL: context.url })).container.get(Migrator)
      const times = statements.join().match(/\d{4}-[\d-]+T[\d:.]+Z/g)
      expect(await migrator.status()).toMatchObject([
        { name: '1_notes', state: 'applied', batch: 1, changedAt: new Date(times[0]) },
        { name: '2_title', state: 'applied', batch: 2, changedAt: new Date(times[1]) },
        { name: '3_half_way', state: 'unfinished', batch: 2, changedAt: new Date(times[2]) },
      ])
      await expect(migrator.migrate()).rejects.toThrow(
        /3_half_way failed: The disk is full.*1\. .*body/s,
      )

      await migrator.resolve('3_half_way', 'applied')
      expect(await migrator.migrate()).toEqual([])
      expect(await migrator.rollback({ steps: 2 })).toEqual(['3_half_way', '2_title'])
      expect(await migrator.pending()).toEqual(['2_title', '3_half_way'])
    })

    test("the starter's database needs no migration, and serves its posts", async () => {
      await restore('starter')
      const root = installedProject(filesIn(join(folder, 'starter')))
      const env = { DATABASE_URL: context.url, NODE_ENV: 'development', SYSTEM_LOAD: 'source' }
      expect(await myelin(root, ['db:diff', '--check'], env)).toMatchObject({ code: 0, stderr: '' })
      const { url } = await serve(root, env)
      expect(await (await fetch(url)).text()).toMatch(/Your blog is running.*Page 1 of 2/s)
    })
  }
  eachDatabase(declare, { models: false })
})
