import { eventually } from '../../support/process.js'
import { testWith } from '../../support/servers/index.js'
import { ownRedis, ownSentinel } from '../../support/servers/redis.js'
import { listen, open, ping, recovered } from './support.js'

const test = testWith('redis')

test('calls and subscriptions follow a failover', async () => {
  const master = await ownRedis({ args: ['--repl-diskless-sync-delay', '0'] })
  const replica = await ownRedis({ args: ['--replicaof', '127.0.0.1', String(master.port)] })
  await eventually(async () =>
    (await replica.cli('info', 'replication')).includes('master_link_status:up'),
  )
  const sentinel = await ownSentinel(master, { password: '012345' })
  const { redis } = open({
    sentinels: [sentinel.address],
    sentinel_name: 'main',
    sentinel_auth: '012345',
    database: 2,
  })
  const heard = await listen(redis, 'news')
  await redis.run((client) => client.set('a', 'before'))
  expect(await master.cli('-n', 2, 'get', 'a')).toBe('before')

  await eventually(async () => (await sentinel.cli('sentinel', 'failover', 'main')) === 'OK')
  await recovered(redis, async (client) =>
    (await client.info('server')).includes(`tcp_port:${replica.port}`),
  )
  await redis.run((client) => client.set('a', 'after'))
  expect(await replica.cli('-n', 2, 'get', 'a')).toBe('after')
  await eventually(
    async () => (await replica.cli('publish', 'news', 'after')) === '1' && heard.messages.length,
  )
  expect(heard.gaps).toContain(false)
})

test('a sentinel that hangs is passed over, and with none left the call fails', async () => {
  const master = await ownRedis()
  const sentinels = [await ownSentinel(master), await ownSentinel(master)]
  const settings = {
    sentinels: sentinels.map(({ address }) => address),
    sentinel_name: 'main',
    timeout: 1,
  }
  sentinels[0].pause()
  expect(await recovered(open(settings).redis)).toBe('PONG')
  for (const sentinel of sentinels) await sentinel.stop()
  await expect(ping(open({ ...settings, timeout: 20 }).redis)).rejects.toThrow(
    'All sentinels are unreachable',
  )
})

test('a master that has become a replica is connected to afresh', async () => {
  const [first, second] = [await ownRedis(), await ownRedis()]
  const { redis } = open({ url: first.url })
  const id = await redis.run((client) => client.client('ID'))
  await first.cli('replicaof', '127.0.0.1', second.port)
  await expect(redis.run((client) => client.incr('n'))).rejects.toThrow(/^READONLY/)
  expect(await redis.run((client) => client.client('ID'))).not.toBe(id)
})

test("so it is after a script's refusal in the words of Redis 6", async () => {
  const { redis } = open({ url: (await ownRedis()).url })
  const id = await redis.run((client) => client.client('ID'))
  const refusal =
    "ERR Error running script (call to f_1): @user_script:1: @user_script: 1: -READONLY You can't write"
  await expect(redis.script('return redis.error_reply(ARGV[1])', [], [refusal])).rejects.toThrow(
    'READONLY',
  )
  expect(await redis.run((client) => client.client('ID'))).not.toBe(id)
})
