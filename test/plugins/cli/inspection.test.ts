import { installedProject, myelin } from '../../support/process.js'

const shop = () =>
  installedProject({
    'config/config.yaml': [
      'plugins: { ./shop.js: true }',
      'shop: { name: Corner, pin: hidden1 }',
      'mail: { password: hidden2, url: "smtp://me:hidden3@localhost", relays: [{ token: hidden4 }] }',
      'api_keys: { stripe: hidden5 }',
      'logging: { redact: [iban] }',
      'bank: { iban: hidden6 }',
    ].join('\n'),
    '.env': 'SHOP_CITY=Oslo',
    'shop.js': `import Joi from 'joi'
      import { Logger } from 'myelin/logging'
      export default { name: 'shop', requires: ['routing'], after: ['cli'],
        config: { shop: Joi.object({ name: Joi.string(), city: Joi.string(), size: Joi.number(),
          open: Joi.boolean().default(true), pin: Joi.string().meta({ secret: true }) }) },
        async boot({ container }) {
          container.get(Logger).info('logged noise')
          console.log('printed noise')
          await new Promise((resolve) => setTimeout(resolve, 30))
        } }`,
  })

describe('plugins:list', () => {
  test('--json is only JSON, with order, dependencies and boot time', async () => {
    const { code, stdout, stderr } = await myelin(shop(), ['plugins:list', '--json'])
    const plugins = JSON.parse(stdout)
    expect(code).toBe(0)
    expect(stderr).toMatch(/logged noise[^]*printed noise/)
    expect(plugins.map(({ name }) => name).join()).toMatch(/logging.*http.*routing.*shop/)
    const own = plugins.find(({ name }) => name === 'shop')
    expect(own).toEqual({
      name: 'shop',
      requires: ['routing'],
      after: ['cli'],
      milliseconds: expect.any(Number),
    })
    expect(own.milliseconds).toBeGreaterThan(20)
  })

  test('prints a table', async () => {
    expect((await myelin(shop(), ['plugins:list'])).stdout).toMatch(
      /^\d+ +shop +routing +cli +[\d.]+ ms$/m,
    )
  })
})

describe('config:show', () => {
  test('gives each value with its origin and variable', async () => {
    const { stdout } = await myelin(shop(), ['config:show', 'shop', '-j'], { SHOP_SIZE: '3' })
    expect(JSON.parse(stdout)).toEqual([
      { key: 'shop.name', value: 'Corner', origin: 'config/config.yaml:2', variable: 'SHOP_NAME' },
      { key: 'shop.city', value: 'Oslo', origin: '.env:1 (SHOP_CITY)', variable: 'SHOP_CITY' },
      { key: 'shop.size', value: 3, origin: 'environment (SHOP_SIZE)', variable: 'SHOP_SIZE' },
      { key: 'shop.open', value: true, origin: 'default', variable: 'SHOP_OPEN' },
      {
        key: 'shop.pin',
        value: '[redacted]',
        origin: 'config/config.yaml:2',
        variable: 'SHOP_PIN',
      },
    ])
  })

  test.each([[[]], [['--json']]])('masks secrets with %j', async (flags) => {
    const { stdout } = await myelin(shop(), ['config:show', ...flags])
    expect(stdout).toContain('smtp://me:[redacted]@localhost')
    expect(stdout).not.toMatch(/hidden\d/)
  })

  test('masks keys, salts and the credentials within a text, and shows the rest', async () => {
    const shown = {
      dsn: ['host=db password=x dbname=shop', 'host=db password=[redacted] dbname=shop'],
      quoted: ["password = 'a \\' b' host=db", 'password = [redacted] host=db'],
      odbc: [
        'Server=db;Pwd=a b;AccountKey=c==;Uid=me',
        'Server=db;Pwd=[redacted];AccountKey=[redacted];Uid=me',
      ],
      go: ['me:a@b@tcp(db:3306)/shop', 'me:[redacted]@tcp(db:3306)/shop'],
      url: ['amqp://me:a/b@mq/shop', 'amqp://me:[redacted]@mq/shop'],
      sentry: ['https://abc123@sentry.test/7', 'https://[redacted]@sentry.test/7'],
      query: ['https://maps.test/?v=3&key=abc', 'https://maps.test/?v=3&key=[redacted]'],
      account: ['{"id": "7", "private_key": "a\\"b"}', '{"id": "7", "private_key": [redacted]}'],
      pem: ['-----BEGIN EC PRIVATE KEY-----\nabc', '-----BEGIN EC PRIVATE KEY-----[redacted]'],
      servers: [[{ host: 'a', dbPass: 7 }], [{ host: 'a', dbPass: '[redacted]' }]],
    }
    const secret = [
      'signing_key',
      'dbpass',
      'encryptionKey',
      'key',
      'key_2',
      'hash-salt',
      'smtp_pw',
      'webhook_url',
    ]
    for (const name of secret) shown[name] = ['abc', '[redacted]']
    for (const name of ['key_prefix', 'sort_key', 'bypass', 'passenger', 'shipping'])
      shown[name] = ['abc', 'abc']
    shown.profile = ['https://social.test:8443/@me', 'https://social.test:8443/@me']
    shown.mounted = ['abc', '[redacted]']
    const column = (at) =>
      Object.fromEntries(Object.entries(shown).map(([name, values]) => [name, values[at]]))
    const config = JSON.stringify({ own: column(0), rate_limit: { key: 'ip' } })
    const root = installedProject({ 'config/config.yaml': config, mounted: 'abc' })
    const { stdout } = await myelin(root, ['config:show', '-j'], { OWN_MOUNTED_FILE: 'mounted' })
    const values = Object.fromEntries(
      JSON.parse(stdout).map(({ key, value }) => [key.replace(/^own\./, ''), value]),
    )
    expect(values).toMatchObject({ ...column(1), 'rate_limit.key': 'ip' })
  })

  test('suggests a section for a misspelt one', async () => {
    const { code, stderr } = await myelin(shop(), ['config:show', 'sever'])
    expect(code).toBe(1)
    expect(stderr).toContain('E_CONFIG there is no section or key "sever". Did you mean "server"?')
  })
})
