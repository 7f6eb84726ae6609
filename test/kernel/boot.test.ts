import { join } from 'node:path'
import Joi from 'joi'
import { boot } from 'myelin'
import { afterThisTest } from '../support/clean-up.js'
import { project, testApp } from '../support/project.js'
import { bareApp } from './bare-app.js'

test.each(['missing', 'config/config.yaml'])('refuses %s as a config directory', async (name) => {
  const root = project({ 'config/config.yaml': '' })
  await expect(boot(join(root, name))).rejects.toThrow(/^E_CONFIG .*no such config directory/)
})

test('system.base_path moves the root, from which plugin files are found', async () => {
  const app = await bareApp({
    'config/config.yaml': 'system: { base_path: site }\nplugins: { ./mine.js: true }',
    'site/mine.js': "export default { name: 'mine' }",
  })
  expect(app.root).toBe(join(app.configDirectory, '../site'))
  expect(app.plugins[0].name).toBe('mine')
})

test('system.routes_path moves routes.yaml', async () => {
  const files = { 'web/routes.yaml': 'routes: [' }
  await expect(testApp(files, { config: { system: { routes_path: 'web' } } })).rejects.toThrow(
    'web/routes.yaml:1',
  )
})

test('system.timezone sets the zone of the process', async () => {
  const { TZ } = process.env
  afterThisTest(() => (TZ === undefined ? delete process.env.TZ : (process.env.TZ = TZ)))
  await bareApp({}, { env: { SYSTEM_TIMEZONE: 'europe/oslo' } })
  expect(process.env.TZ).toBe('Europe/Oslo')
  await expect(bareApp({}, { env: { SYSTEM_TIMEZONE: 'Mars/Base' } })).rejects.toThrow(
    'must be a time zone',
  )
})

test('a section has one owner', async () => {
  const claim = (name, section) => ({ name, config: { [section]: Joi.object() } })
  await expect(bareApp({}, { plugins: [claim('a', 'x'), claim('b', 'x')] })).rejects.toThrow(
    'b and a both claim',
  )
  await expect(bareApp({}, { plugins: [claim('a', 'system')] })).rejects.toThrow(
    'a and the kernel both claim',
  )
})
