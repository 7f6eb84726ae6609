import { afterThisTest } from '../support/clean-up.js'
import { testWith } from '../support/servers/index.js'
import { Site, logOf, outcomesOf } from './faults-site.js'

for (const [title, kind, needs] of [
  ['through PgBouncer', 'pgbouncer', ['postgres', 'pgbouncer']],
  ['on MySQL 8.4', 'mysql8', ['mysql8']],
]) {
  const name = `two instances of the starter serve ${title}, and keep every acknowledged write over its restart`
  testWith('redis', ...needs)(
    name,
    async () => {
      const site = new Site(kind)
      afterThisTest(() => site.close())
      await site.putUnderLoad()
      await site.allGet('ok', site.clients, 20)
      // A request in flight has no outcome yet.
      expect([...outcomesOf(site.clients)].filter(Boolean)).toEqual(['ok'])
      expect(site.instances.flatMap(logOf).filter(({ level }) => level !== 'info')).toEqual([])

      await site.front.stop()
      await site.allGet(503)
      await site.front.start()
      await site.allGet('ok', site.clients, 5)

      expect((await site.audit()).size).toBeGreaterThanOrEqual(200)
      expect(outcomesOf(site.clients)).toEqual(new Set(['ok', 503]))
    },
    180_000,
  )
}
