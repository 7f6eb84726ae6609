// A failure here means that ioredis has changed something private. Mend ioredis-internals.ts.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { Redis } from 'ioredis'
import { meansConnectionLost, owesReply } from '../../../plugins/redis/ioredis-internals.js'
import { afterThisTest } from '../../support/clean-up.js'
import { testWith } from '../../support/servers/index.js'
import { ownRedis } from '../../support/servers/redis.js'

testWith('redis')('commandQueue holds the commands that await a reply', async () => {
  const client = new Redis((await ownRedis()).url, { lazyConnect: true })
  afterThisTest(() => client.disconnect())
  await client.connect()
  await client.ping()
  const reply = client.ping()
  expect(owesReply(client)).toBe(true)
  await reply
  expect(owesReply(client)).toBe(false)
})

test.each([
  ['utils/index.js', 'Connection is closed'],
  ['cluster/index.js', 'Cluster is ended'],
  ['cluster/index.js', 'Cluster is disconn'],
  ['cluster/index.js', 'None of startup'],
  ['errors/ClusterAllFailedError.js', 'Failed to refresh slots'],
  ['redis/event_handler.js', 'Command aborted'],
])('%s still words an error as "%s"', (file, words) => {
  const path = createRequire(import.meta.url).resolve(`ioredis/built/${file}`)
  expect(readFileSync(path, 'utf8')).toContain(`"${words}`)
  expect(meansConnectionLost(words)).toBe(true)
})
