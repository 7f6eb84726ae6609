import Joi from 'joi'
import { bareApp } from './bare-app.js'

const schema = Joi.object({
  enabled: Joi.boolean().default(true),
  max_ttl: Joi.number().default(60),
  port: Joi.number().meta({ env: 'PORT' }),
  redis_auth: Joi.string().pattern(/^\w+$/).meta({ secret: true }),
  driver: Joi.string().valid('memory', 'redis'),
  hosts: Joi.array().items(Joi.string()),
  keys: Joi.object().meta({ secret: true }),
  tls: Joi.alternatives(
    Joi.boolean(),
    Joi.object({ passphrase: Joi.string().meta({ secret: true }) }),
  ),
  labels: Joi.object().pattern(/^is_/, Joi.boolean()).pattern(/^id_/, Joi.string()),
  client: Joi.any(),
}).meta({ file: true })
const plugins = [{ name: 'shop', config: { my_shop: schema } }]
const configOf = async (files, options) => (await bareApp(files, { plugins, ...options })).config
const main = (text) => ({ 'config/config.yaml': text })
const shop = (line) => main(`my_shop:\n  ${line}\n`)

test.each([
  [0, 'default'],
  [1, 'config/config.yaml:2'],
  [2, 'config/my_shop.yaml:1'],
  [3, 'config/environments/production.yaml:1'],
  [4, '.env:1 (MY_SHOP_MAX_TTL)'],
  [5, 'environment (MY_SHOP_MAX_TTL)'],
  [6, 'boot option'],
])('layer %i wins over those below, and is the origin: %s', async (top, origin) => {
  const files = [
    ['config/config.yaml', 'my_shop:\n  max_ttl: 1'],
    ['config/my_shop.yaml', 'max_ttl: 2'],
    ['config/environments/production.yaml', 'my_shop: { max_ttl: 3 }'],
    ['.env', 'MY_SHOP_MAX_TTL=4'],
  ]
  const config = await configOf(Object.fromEntries(files.slice(0, top)), {
    env: top > 4 ? { MY_SHOP_MAX_TTL: '5' } : {},
    config: top > 5 ? { my_shop: { max_ttl: 6 } } : {},
  })
  expect([config.get('my_shop.max_ttl'), config.origin('my_shop.max_ttl')]).toEqual([
    top || 60,
    origin,
  ])
})

test('maps merge, lists are replaced, and NODE_ENV may come from .env', async () => {
  const config = await configOf({
    'config/neuron.yaml': 'my_shop: { port: 1, hosts: [a, b] }',
    'config/environments/staging.yml': 'my_shop: { hosts: [c] }',
    '.env': 'NODE_ENV=staging',
  })
  expect(config.get('my_shop')).toMatchObject({ port: 1, hosts: ['c'] })
})

test("a section's own file may mix keys at the top and under its name", async () => {
  const config = await configOf({ 'config/my_shop.yaml': 'port: 1\nmy_shop: { max_ttl: 2 }' })
  expect(config.get('my_shop')).toMatchObject({ port: 1, max_ttl: 2 })
})

test.each([
  ['redis_auth: 012345', { redis_auth: '012345' }],
  ['enabled: off', { enabled: false }],
  ['enabled: no', { enabled: false }],
  ['enabled: "false"', { enabled: false }],
  ['hosts: 1.10', { hosts: ['1.10'] }],
  ['max_ttl:', { max_ttl: 60 }],
  ['labels: { is_new: yes, id_old: 007 }', { labels: { is_new: true, id_old: '007' } }],
])('the schema types %s', async (line, expected) => {
  expect((await configOf(shop(line))).get('my_shop')).toMatchObject(expected)
})

test.each([
  [{ MY_SHOP_ENABLED: '0' }, { enabled: false }],
  [{ MY_SHOP_REDIS_AUTH: '012345' }, { redis_auth: '012345' }],
  [{ MY_SHOP_HOSTS: 'a, b' }, { hosts: ['a', 'b'] }],
  [{ MY_SHOP_MAX_TTL: '' }, { max_ttl: 60 }],
  [{ PORT: '1' }, { port: 1 }],
  [{ PORT: '1', MY_SHOP_PORT: '2' }, { port: 2 }],
  [{ MY_SHOP_TLS: 'on' }, { tls: true }],
  [{ MY_SHOP_TLS_PASSPHRASE: '1' }, { tls: { passphrase: '1' } }],
])('the schema types %j, which no YAML has', async (env, expected) => {
  expect((await configOf({}, { env })).get('my_shop')).toMatchObject(expected)
})

test('an empty variable clears a string', async () => {
  const config = await configOf(shop('redis_auth: a'), { env: { MY_SHOP_REDIS_AUTH: '' } })
  expect(config.get('my_shop.redis_auth')).toBeUndefined()
})

test.each([
  ['a byte-order mark', (text) => `\uFEFF${text}`],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
])('reads files saved with %s', async (_, save) => {
  const config = await configOf({
    ...main(save('my_shop:\n  port: 1\n')),
    '.env': save('MY_SHOP_HOSTS=é\n'),
  })
  expect(config.get('my_shop')).toMatchObject({ port: 1, hosts: ['é'] })
})

test.each(['', '# nothing\n', 'my_shop:\nsystem:\nplugins:\n'])(
  '%j gives the defaults',
  async (text) => {
    expect((await configOf({ ...main(text), '.env': '' })).get('my_shop')).toEqual({
      enabled: true,
      max_ttl: 60,
    })
  },
)

test('reports every fault at once, each with its place, and quotes no secret', async () => {
  const files = main(
    'my_shop:\n  driver: reddis\n  prot: 1\n  redis_auth: hunter 2\nsystem: { load: 1 }\napp: { n: 1 }',
  )
  const { code, message } = await configOf(files, {
    env: { MY_SHOP_MAX_TTL: 'soon', APP_N: 'x' },
  }).catch((e) => e)
  expect(code).toBe('E_CONFIG')
  expect(message).toMatch(/config.yaml:2: my_shop.driver must be one of .* Did you mean "redis"\?/)
  expect(message).toContain('config/config.yaml:3: unknown key my_shop.prot. Did you mean "port"?')
  expect(message).toContain('config/config.yaml:4: my_shop.redis_auth fails to match')
  expect(message).toContain('config/config.yaml:5: system.load')
  expect(message).toContain('environment (MY_SHOP_MAX_TTL): my_shop.max_ttl must be a number')
  expect(message).toContain('environment (APP_N): app.n must be a number')
  expect(message).not.toContain('hunter')
})

test.each([
  [main('- a'), 'config/config.yaml:1: expected "key: value" lines'],
  [shop('port:1'), 'config/config.yaml:1: my_shop must be of type object'],
  [shop('tls: { pasphrase: a }'), 'Did you mean "passphrase"?'],
  [{ ...main(''), 'config/neuron.yaml': '' }, 'both exist'],
])('refuses %j', async (files, message) => {
  await expect(configOf(files)).rejects.toThrow(message)
})

test('any other unknown key is a warning', async () => {
  const config = await configOf(shop('colour: red'))
  expect(config.warnings).toEqual(['config/config.yaml:2: unknown key my_shop.colour.'])
  expect(config.get('my_shop')).toEqual({ enabled: true, max_ttl: 60 })
})

test("the application's own sections are readable, and overrides take the type they replace", async () => {
  const env = { APP_SIZE: '2', APP_DEBUG: 'off', APP_IDS: '3,4', APP_API_KEY: '007' }
  const config = await configOf(main('app: { size: 1, debug: true, ids: [1], mixed: [1, a] }'), {
    env,
  })
  expect(config.get('app')).toEqual({ size: 2, debug: false, ids: [3, 4], mixed: [1, 'a'] })
  expect(config.get('app.api_key')).toBe('007')
  expect(config.get('app.constructor', 'fallback')).toBe('fallback')
})

test('an instance given in code arrives as it is', async () => {
  const client = new (class Client {
    self = this
  })()
  expect((await configOf({}, { config: { my_shop: { client } } })).get('my_shop.client')).toBe(
    client,
  )
})

test('entries give origins and variables, and flag secrets at any depth', async () => {
  const entries = (
    await configOf(shop('keys: { constructor: a }\n  tls: { passphrase: b }\n  port: 1'))
  ).entries()
  const port = {
    key: 'my_shop.port',
    value: 1,
    origin: 'config/config.yaml:4',
    variable: 'MY_SHOP_PORT',
  }
  expect(entries).toContainEqual({ ...port, secret: false })
  const secrets = entries.filter((entry) => entry.secret).map((entry) => entry.key)
  expect(secrets).toEqual([
    'my_shop.redis_auth',
    'my_shop.keys.constructor',
    'my_shop.tls.passphrase',
  ])
})

test("a hook gets its plugin's own sections only", async () => {
  let seen
  await bareApp(main('app: { a: 1 }'), {
    plugins: [{ ...plugins[0], boot: ({ config }) => (seen = config) }],
  })
  expect(seen).toEqual({ my_shop: { enabled: true, max_ttl: 60 } })
})
