import { bareApp } from './bare-app.js'

const switches = (text) => ({ 'config/config.yaml': `plugins:\n  ${text}` })
const namesOf = async (files, options) =>
  (await bareApp(files, options)).plugins.map(({ name }) => name)
const installed = (name, manifest, source) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, ...manifest }),
  [`node_modules/${name}/main.js`]: source,
})
const esm = (name, requires = []) =>
  installed(
    name,
    { type: 'module', exports: './main.js' },
    `export default ${JSON.stringify({ name, requires })}`,
  )

test.each([
  [
    'an ES module',
    { type: 'module', exports: { import: './main.js' } },
    "export default { name: 'audit' }",
  ],
  ['CommonJS', { main: 'main.js' }, "module.exports = { name: 'audit' }"],
  [
    'compiled CommonJS',
    { main: 'main.js' },
    "exports.__esModule = true; exports.default = { name: 'audit' }",
  ],
  [
    'CommonJS for require only',
    { exports: { require: './main.js' } },
    "module.exports = { name: 'audit' }",
  ],
])('loads a package that is %s', async (_, manifest, source) => {
  expect(
    await namesOf({ ...switches('audit: on'), ...installed('audit', manifest, source) }),
  ).toEqual(['audit'])
})

test('loads a file, which its name can turn off', async () => {
  const files = {
    ...switches('./src/a.ts: true'),
    'src/a.ts': "export default { name: 'mine' as string }",
  }
  expect(await namesOf(files)).toEqual(['mine'])
  expect(await namesOf(files, { config: { plugins: { mine: false } } })).toEqual([])
})

test('a variable turns a built-in plugin on, and one given in code replaces it', async () => {
  const options = { env: { PLUGINS_LOGGING: '1' }, config: { plugins: { logging: undefined } } }
  const files = switches('logging: false')
  expect(await namesOf(files, options)).toEqual(['logging'])
  const app = await bareApp(files, {
    ...options,
    plugins: [{ name: 'logging', after: ['marker'] }],
  })
  expect(app.plugins).toMatchObject([{ name: 'logging', after: ['marker'] }])
})

test('a plugin that is off is not imported', async () => {
  expect(await namesOf({ ...switches('./a.js: false'), 'a.js': 'throw new Error()' })).toEqual([])
})

test('requirements that are not mentioned are turned on', async () => {
  const files = { ...switches('a: true'), ...esm('a', ['b']), ...esm('b', ['c']), ...esm('c') }
  expect(await namesOf(files)).toEqual(['c', 'b', 'a'])
})

test.each([
  [{}, []],
  [{ SHOP_OTHER: '1' }, []],
  [{ SHOP_SIZE: '1' }, ['shop']],
])('"when" with the variables %j turns on %j', async (env, names) => {
  const source =
    "import Joi from 'joi'\nexport default { name: 'shop', config: { shop: Joi.object({ size: Joi.number() }) } }"
  expect(
    await namesOf({ ...switches('./a.js: { when: [shop] }'), 'a.js': source }, { env }),
  ).toEqual(names)
})

test.each([
  ['loging: true', /^E_PLUGIN_MISSING config\/config.yaml:2: .*Did you mean "logging"/],
  ['loging: false', /^E_CONFIG config\/config.yaml:2: .*Did you mean "logging"/],
  ['audit:', 'config/config.yaml:2: plugins.audit must be true or false'],
  ['audit: maybe', 'config/config.yaml:2: plugins.audit must be true or false'],
  ['./empty.js: true', /^E_PLUGIN_INVALID .*no default export/],
  ['./broken.js: true', /cannot be loaded.\n.*broken.js: oops/],
])('refuses %s', async (line, message) => {
  const files = {
    ...switches(line),
    'empty.js': 'export {}',
    'broken.js': "throw new Error('oops')",
  }
  await expect(bareApp(files)).rejects.toThrow(message)
})

test.each([
  [[{ name: 'a', requires: ['absent'] }], 'E_PLUGIN_MISSING plugin "a" requires "absent"'],
  [
    [{ name: 'a', requires: ['http'] }],
    'E_PLUGIN_DISABLED boot option: plugin "a" requires "http", which is off',
  ],
  [[{ name: 'a' }, { name: 'a' }], 'E_PLUGIN_INVALID two plugins are called "a"'],
  [[{ name: 'a', after: 'http' }], 'E_PLUGIN_INVALID plugin "a": "after" must be an array'],
  [[{ name: 'a', config: { a: { size: 1 } } }], '"config.a" must be a Joi schema'],
])('refuses the plugins %j', async (plugins, message) => {
  await expect(bareApp({}, { plugins })).rejects.toThrow(message)
})
