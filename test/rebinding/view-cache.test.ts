import { PluginEvent } from 'myelin'
import { Command } from 'myelin/cli'
import {
  ViewCache,
  ViewCacheHit,
  ViewCacheMiss,
  cached,
  clearExpiredCache,
} from 'myelin/view-cache'
import { site } from '../plugins/view-cache/site.js'
import { testApp } from '../support/project.js'

function withFake() {
  const entry = { key: 'html/a', size: 5, createdAt: 0, expiresAt: 1 }
  const fake = {
    store: { entries: () => [entry] },
    invalidate: async () => true,
    clear: async () => 7,
    gc: async () => 3,
  }
  const rebind = (container) => container.rebind(ViewCache).toConstantValue(fake)
  return site({ 'index.hbs': '{{n}}' }, { rebind })
}

async function run(app, name, options) {
  const printed = []
  const print = (value) => printed.push(value)
  const command = app.container.getAll(Command).find((each) => each.name === name)
  await command.run({ app, options, output: { line: print, json: print } })
  return printed
}

test('clearExpiredCache and the commands use a fake of ViewCache', async () => {
  const app = await withFake()
  expect(await clearExpiredCache(app)).toBe(3)
  expect(await run(app, 'mvc:cache:clear', { force: true })).toEqual(['Removed 7 cache entries'])
  expect(await run(app, 'mvc:cache:stats', { json: true })).toMatchObject([{ expired: 1, size: 5 }])
})

test('with a fake, every view is rendered, and the application shuts down cleanly', async () => {
  const app = await withFake()
  let loads = 0
  const show = () => app.show(cached('key', () => ({ n: ++loads })))
  expect([await show(), await show()]).toEqual(['1', '2'])
  await expect(app.shutdown()).resolves.toBeUndefined()
})

test('with the plugin off, ViewCache is an error that names it', async () => {
  const app = await testApp()
  expect(() => app.container.get(ViewCache)).toThrow('ViewCache needs the view-cache plugin')
  expect(await clearExpiredCache(app)).toBe(0)
})

test('the plugin contributes its events', async () => {
  const events = (await site({})).container.getAll(PluginEvent)
  expect(events).toEqual(expect.arrayContaining([ViewCacheHit, ViewCacheMiss]))
})
