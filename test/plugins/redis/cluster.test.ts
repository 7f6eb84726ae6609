import { eventually } from '../../support/process.js'
import { testWith } from '../../support/servers/index.js'
import { ownCluster } from '../../support/servers/redis.js'
import { failure, listen, open, ping, recovered, scanned } from './support.js'

const test = testWith('redis')
const COUNT = "return redis.call('incr', KEYS[1])"

test('scripts, scans and duplicates reach every master, from one address', async () => {
  const { nodes, addresses } = await ownCluster({ password: '012345' })
  const { redis } = open({ cluster: [addresses[0]], auth: '012345' })
  const keys = Array.from({ length: 4000 }, (_, n) => `p*:${n}`).sort()
  expect(await Promise.all(keys.map((key) => redis.script(COUNT, [key], [])))).toEqual(
    keys.map(() => 1),
  )
  await redis.run((client) => client.set('px:1', 1))
  for (const node of nodes) expect(Number(await node.cli('dbsize'))).toBeGreaterThan(1000)
  expect(await scanned(redis, 'p*:')).toEqual(keys)

  for (const node of nodes) await node.cli('script', 'flush')
  for (const key of 'abc') expect(await redis.script(COUNT, [key], [])).toBe(1)
  await expect(redis.script(COUNT, ['a', 'b'], [])).rejects.toThrow('CROSSSLOT')
  expect(await (await redis.duplicate()).get('a')).toBe('1')
  await expect(ping(open({ cluster: addresses, auth: 'wrong' }).redis)).rejects.toThrow('WRONGPASS')
})

test('a slot that moves is followed', async () => {
  const { nodes, addresses } = await ownCluster()
  const { redis } = open({ cluster: addresses })
  await redis.run((client) => client.get('a'))
  const [slot, owner] = [
    await nodes[0].cli('cluster', 'keyslot', 'a'),
    await nodes[0].cli('cluster', 'myid'),
  ]
  await nodes[0].cli('cluster', 'setslot', slot, 'importing', await nodes[2].cli('cluster', 'myid'))
  for (const node of nodes) await node.cli('cluster', 'setslot', slot, 'node', owner)
  expect(await redis.script(COUNT, ['a'], [])).toBe(1)
  expect(await nodes[0].cli('get', 'a')).toBe('1')
})

test('a node that hangs, dies and returns fails its own keys only, and gets no replay', async () => {
  const { nodes, addresses } = await ownCluster()
  const { redis, logs } = open({ cluster: addresses, timeout: 1.5 })
  await recovered(redis, (client) => Promise.all([...'abc'].map((key) => client.get(key))))
  nodes[2].pause()
  await expect(redis.script(COUNT, ['a'], [])).rejects.toThrow('E_REDIS_TIMEOUT')
  expect(await redis.script(COUNT, ['b'], [])).toBe(1)
  expect((await failure(redis.script(COUNT, ['a'], []))).code).toMatch(/^E_REDIS_/)
  await recovered(open({ cluster: addresses.toReversed(), timeout: 1.5 }).redis, (client) =>
    client.incr('c'),
  )

  await nodes[2].stop('SIGKILL')
  await expect(redis.script(COUNT, ['a'], [])).rejects.toThrow('E_REDIS_UNAVAILABLE')
  await expect(scanned(redis, '')).rejects.toThrow('E_REDIS_UNAVAILABLE')
  await nodes[2].start()
  expect(await recovered(redis, (client) => client.incr('a'))).toBe(1)
  expect(logs.filter((line) => line.startsWith('warn'))).toHaveLength(1)
})

test('a cluster that stops altogether is found again', async () => {
  const { nodes, addresses } = await ownCluster()
  const { redis } = open({ cluster: addresses })
  await ping(redis)
  for (const node of nodes) await node.stop()
  for (const key of 'abcabc')
    await expect(redis.script(COUNT, [key], [])).rejects.toThrow('E_REDIS_UNAVAILABLE')
  for (const node of nodes) await node.start()
  for (const key of 'abc') expect(await recovered(redis, (client) => client.incr(key))).toBe(1)
})

test('a subscription hears every node, and moves when its own is gone', async () => {
  const { nodes, addresses } = await ownCluster()
  const { redis } = open({ cluster: addresses })
  const heard = await listen(redis, 'news')
  for (const node of nodes) await node.cli('publish', 'news', node.address)
  await eventually(() => heard.messages.length === 3)
  expect(heard.messages.toSorted()).toEqual(addresses.toSorted())

  await nodes[0].stop()
  await eventually(() => heard.gaps.length === 3)
  await recovered(redis, async (client) => (await client.publish('news', 'moved')) >= 0)
  await eventually(() => heard.messages.includes('moved'))
  expect(heard.gaps).toEqual([true, false, true])
})
