import { afterThisTest } from '../support/clean-up.js'
import { eventually } from '../support/process.js'
import { testWith } from '../support/servers/index.js'
import { Visitor } from '../support/starter.js'
import { Site, logOf, outcomesOf } from './faults-site.js'

const site = new Site()
afterAll(() => site.close())

const fault = (title, run) => testWith('postgres', 'redis')(title, run, 180_000)
const outcomes = (records) => records.map(({ outcome }) => outcome)

/** Each instance tells of the outage, in a few lines and not in one for each request. */
function expectQuietLogs(cause) {
  for (const instance of site.instances) {
    const complaints = logOf(instance).filter(({ level }) => level !== 'info')
    expect(JSON.stringify(complaints)).toMatch(cause)
    expect(complaints.map(({ msg }) => msg).slice(5)).toEqual([])
    expect(instance.stderr).toBe('')
  }
}

/** Signing up queues a mail, which a worker writes to its log. */
async function expectQueueToWork() {
  const [{ url }] = site.instances
  const account = { name: 'Late', email: 'late@example.com', password: 'another long passphrase' }
  await new Visitor().submit(`${url}/signup`, `${url}/signup`, account)
  await eventually(() => site.instances.some(({ stdout }) => stdout.includes('Hello Late')))
  expect(site.instances[0].stdout).not.toContain('cannot be queued')
}

fault('Redis restarts in the middle of writes', async () => {
  await site.putUnderLoad()
  const withSession = site.clients.filter(({ kind }) => kind === 'form' || kind === 'page')
  const others = site.clients.filter((client) => !withSession.includes(client))
  const held = await site.holdWrites()
  const writes = held.writes()

  await site.redis.stop()
  await held.release()
  await Promise.all([site.allGet(503, withSession), site.allGet('ok', others)])
  await site.redis.start()
  await site.allGet('ok')

  const stored = await site.audit()
  expect(writes.filter(({ title }) => !stored.has(title))).toEqual([])
  expect(outcomesOf(withSession)).toEqual(new Set(['ok', 503]))
  expect(outcomesOf(others)).toEqual(new Set(['ok']))
  await expectQueueToWork()
  expectQuietLogs(/E_REDIS_UNAVAILABLE/)
})

fault('PostgreSQL restarts in the middle of writes', async () => {
  await site.putUnderLoad()
  const held = await site.holdWrites()
  const writes = held.writes()

  // If the lock's process ended first, the writes could still commit before theirs did.
  process.kill(held.pid, 'SIGSTOP')
  const stopped = site.database.stop()
  await eventually(() => writes.every(({ outcome }) => outcome)).finally(() =>
    process.kill(held.pid, 'SIGCONT'),
  )
  await stopped
  await site.allGet(503)
  await site.database.start()
  await site.allGet('ok')

  await site.audit()
  expect(outcomes(writes)).toEqual(Array(8).fill(503))
  expect(outcomesOf(site.clients)).toEqual(new Set(['ok', 503]))
  expectQuietLogs(/E_DATABASE_CONNECTION/)
})

fault(
  'an instance gets SIGTERM in the middle of writes, and answers every request that it took',
  async () => {
    await site.putUnderLoad()
    const [, leaving] = site.instances
    const [stayers, leavers] = site.instances.map((one) =>
      site.clients.filter(({ instance }) => instance === one),
    )
    const held = await site.holdWrites()
    const writes = held.writes(leavers)

    leaving.child.kill('SIGTERM')
    const readers = leavers.filter((client) => !client.isWriter)
    await site.allGet('no answer', readers)
    await held.release()
    expect(await leaving.exited).toMatchObject({ code: 0, stderr: '' })
    await site.allGet('ok', stayers)

    await site.audit()
    expect(outcomes(writes)).toEqual(['ok', 'ok', 'ok', 'ok'])
    expect(outcomesOf(leavers)).toEqual(new Set(['ok', 'no answer']))
    expect(outcomesOf(stayers)).toEqual(new Set(['ok']))
    // The access log has a line for each request that was taken, whether or not it was answered.
    const answered = leavers
      .flatMap(({ records }) => records)
      .filter(({ outcome }) => outcome === 'ok')
    const taken = logOf(leaving).filter(({ msg }) => msg === 'request')
    expect(taken.length).toBe(answered.length)
    expect(logOf(leaving).filter(({ level }) => level !== 'info')).toEqual([])
  },
)

fault('an instance gets SIGKILL in the middle of writes, of which nothing is left', async () => {
  await site.putUnderLoad()
  const [, dying] = site.instances
  const [stayers, cutOff] = site.instances.map((one) =>
    site.clients.filter(({ instance }) => instance === one),
  )
  const held = await site.holdWrites()
  const writes = held.writes(cutOff)

  dying.child.kill('SIGKILL')
  await dying.exited
  await held.release()
  await site.allGet('ok', stayers)

  const stored = await site.audit()
  expect(outcomes(writes)).toEqual(Array(4).fill('no answer'))
  expect(writes.filter(({ title }) => stored.has(title))).toEqual([])
  expect(outcomesOf(stayers)).toEqual(new Set(['ok']))
})

fault('PostgreSQL hangs in the middle of writes', async () => {
  await site.putUnderLoad({ DATABASE_QUERY_TIMEOUT: '3', DATABASE_CONNECT_TIMEOUT: '2' })
  const watcher = await site.connect()
  const held = await site.holdWrites()
  const writes = held.writes()

  site.database.pause()
  const { rows } = await watcher.query(
    "SELECT pid FROM pg_stat_activity WHERE backend_type = 'client backend'",
  )
  const signalAll = (signal) => rows.forEach(({ pid }) => process.kill(pid, signal))
  const wake = () => {
    signalAll('SIGCONT')
    rows.length = 0
    site.database.resume()
  }
  afterThisTest(wake)
  signalAll('SIGSTOP')
  await site.allGet(503, site.clients, 2)
  wake()
  await held.release()
  await site.allGet('ok')

  const stored = await site.audit()
  expect(writes.filter(({ title, outcome }) => outcome !== 503 || stored.has(title))).toEqual([])
  expect(outcomesOf(site.clients)).toEqual(new Set(['ok', 503]))
  expectQuietLogs(/E_DATABASE_TIMEOUT/)
})
