import { randomUUID } from 'node:crypto'
import { installedProject, launch } from '../../support/process.js'

/** Shuts down at several moments after an emit, and prints each timer that would still keep the process alive. */
const PROGRAM = `
import { createHook } from 'node:async_hooks'
import { setTimeout as sleep } from 'node:timers/promises'
import { boot } from 'myelin'
import { Emitter } from 'myelin/events'

const timers = new Map()
const init = (id, type, _, timer) => type === 'Timeout' && timers.set(id, { timer, stack: new Error().stack })
createHook({ init, destroy: (id) => timers.delete(id) }).enable()

class OrderPlaced {}
const shop = {
  name: 'shop',
  requires: ['events'],
  boot: ({ container }) => container.get(Emitter).addListener(OrderPlaced, () => {}, { queued: true, name: 'Ship' }),
}
for (const pause of [0, 0, 1, 3, 10, 30, 200]) {
  const app = await boot('./config', { plugins: [shop] })
  await app.start()
  await app.container.get(Emitter).emit(new OrderPlaced())
  if (pause) await sleep(pause)
  await app.shutdown()
  // What is due at once may still fire. Node reports the end of a timer a turn later.
  await sleep(1)
  await new Promise(setImmediate)
  await new Promise(setImmediate)
  for (const { timer, stack } of timers.values()) if (timer.hasRef()) console.log(pause, stack)
  timers.clear()
}
console.log('done')`

async function leftBehind(env) {
  const cwd = installedProject({ 'main.js': PROGRAM })
  const settings = { PORT: '0', LOGGING_LEVEL: 'warn', ...env }
  return launch(process.execPath, ['main.js'], { cwd, env: settings }).exited
}
const NOTHING = { code: 0, stdout: 'done\n', stderr: '' }

test('a shutdown just after a queued emit leaves no timer', async () => {
  expect(await leftBehind({})).toMatchObject(NOTHING)
})

const testRedis = process.env.TEST_REDIS_URL ? test : test.skip

testRedis('nor does it with Redis (needs TEST_REDIS_URL)', async () => {
  const env = { REDIS_URL: process.env.TEST_REDIS_URL, REDIS_PREFIX: `${randomUUID()}:` }
  expect(await leftBehind(env)).toMatchObject(NOTHING)
})
