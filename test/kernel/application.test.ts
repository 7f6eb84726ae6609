import { join } from 'node:path'
import { setImmediate as tick } from 'node:timers/promises'
import { Application, ApplicationBooted, Config, EventEmitter, MyelinError, token } from 'myelin'
import { eventually } from '../support/process.js'
import { bareApp, failing, recorder } from './bare-app.js'

const never = () => new Promise(() => {})
const impatient = { system: { hook_timeout: 0.05 } }
let calls
beforeEach(() => (calls = []))
const pair = (a, b) => [recorder(calls, 'b', { requires: ['a'], ...b }), recorder(calls, 'a', a)]
const undone = () => calls.filter((call) => /^(stop|shutdown)/.test(call))

test('runs each phase for all plugins, once, and undoes in reverse', async () => {
  const app = await bareApp({}, { plugins: pair() })
  expect(calls.splice(0)).toEqual(['register a', 'register b', 'boot a', 'boot b'])
  await Promise.all([app.start(), app.start()])
  await Promise.all([app.shutdown(), app.shutdown(), app.closed])
  expect(calls).toEqual(['start a', 'start b', 'stop b', 'stop a', 'shutdown b', 'shutdown a'])
  expect(app.plugins[1]).toEqual({
    name: 'b',
    requires: ['a'],
    after: [],
    milliseconds: expect.any(Number),
  })
  await expect(app.start()).rejects.toMatchObject({ code: 'E_CLOSED' })
})

test('a failed boot names the plugin and shuts down what had booted', async () => {
  const booting = bareApp({}, { plugins: pair({}, { boot: failing('no luck') }) })
  await expect(booting).rejects.toThrow('E_PLUGIN_FAILED plugin "b" failed in boot: no luck')
  expect(undone()).toEqual(['shutdown a'])
})

test('a MyelinError keeps its code and gains the name of the plugin', async () => {
  const register = () => Promise.reject(new MyelinError('E_FILE', 'gone'))
  await expect(bareApp({}, { plugins: pair({ register }) })).rejects.toThrow(
    'E_FILE gone\n(plugin "a", register)',
  )
  expect(undone()).toEqual([])
})

test('a failed start stops what started and shuts everything down', async () => {
  const app = await bareApp({}, { plugins: pair({}, { start: failing('port taken') }) })
  await expect(app.start()).rejects.toThrow('"b" failed in start: port taken')
  expect(undone()).toEqual(['stop a', 'shutdown b', 'shutdown a'])
})

test('a failure while unwinding does not hide the first error', async () => {
  const plugins = pair({ shutdown: failing('second') }, { boot: failing('first') })
  await expect(bareApp({}, { plugins })).rejects.toThrow(/first\n.*second/)
})

test('a hung boot is named and unwound, and undone too if it ends late', async () => {
  let finish
  const plugins = pair({}, { boot: () => new Promise((resolve) => (finish = resolve)) })
  await expect(bareApp({}, { plugins, config: impatient })).rejects.toThrow(
    'E_PLUGIN_TIMEOUT plugin "b" did not finish boot within 0.05 s',
  )
  expect(undone()).toEqual(['shutdown a'])
  finish()
  await eventually(() => calls.includes('shutdown b'))
})

test.each([
  ['fails', failing('refused'), 'refused'],
  ['hangs', never, 'a listener of ApplicationBooted did not finish'],
])('a listener of ApplicationBooted that %s fails the boot', async (_, listener, message) => {
  const plugins = pair({ boot: ({ app }) => app.events.on(ApplicationBooted, listener) })
  await expect(bareApp({}, { plugins, config: impatient })).rejects.toThrow(message)
  expect(undone()).toEqual(['shutdown b', 'shutdown a'])
})

test('failing and hung stop and shutdown hooks do not keep the others from running', async () => {
  const plugins = pair({ stop: failing('two') }, { stop: never, shutdown: failing('three') })
  const app = await bareApp({}, { plugins, config: impatient })
  await app.start()
  await expect(app.shutdown()).rejects.toThrow(/did not finish stop.*\n.*two\n.*three/)
  expect(undone()).toEqual(['stop b', 'stop a', 'shutdown b', 'shutdown a'])
})

test.each([
  ['boot', ['shutdown b', 'shutdown a']],
  ['start', ['stop b', 'stop a', 'shutdown b', 'shutdown a']],
])('a shutdown asked for during %s closes all that the phase opens', async (hook, expected) => {
  const quit = ({ app }) => {
    app.shutdown()
    return tick()
  }
  const app = await bareApp({}, { plugins: pair({ [hook]: quit }) })
  if (hook === 'start') await app.start()
  await app.closed
  expect(undone()).toEqual(expected)
})

test('rebinding happens between register and boot', async () => {
  const Word = token('Word')
  const plugins = pair({
    register: ({ container }) => container.bind(Word).toConstantValue('real'),
    boot: ({ container }) => calls.push(container.get(Word)),
  })
  await bareApp(
    {},
    { plugins, rebind: (container) => container.rebind(Word).toConstantValue('fake') },
  )
  expect(calls).toContain('fake')
})

test('each application has its own services', async () => {
  const [app, other] = [await bareApp(), await bareApp()]
  expect(app.container.get(Application)).toBe(app)
  expect(app.container.get(Config)).toBe(app.config)
  expect(app.container.get(EventEmitter)).toBe(app.events)
  expect(other.events).not.toBe(app.events)
  expect(app.path('a', 'b')).toBe(join(app.configDirectory, '../a/b'))
})
