import { join } from 'node:path'
import fc from 'fast-check'
import { Joi } from 'myelin'
import { project, testApp } from '../support/project.js'
import { bareApp } from './bare-app.js'

const secret = Joi.string().meta({ secret: true })
const schema = Joi.object({
  port: Joi.number().meta({ env: 'PORT' }),
  device: Joi.object({ port: Joi.string() }),
  password: secret,
  secrets: Joi.array().items(Joi.string()).meta({ secret: true }),
  accounts: Joi.array().items(Joi.object({ code: secret })),
  title: Joi.string(),
  cert: Joi.string(),
  cert_file: Joi.string(),
  log: Joi.alternatives(Joi.boolean(), Joi.object({ file: Joi.string() })),
})
const plugins = [{ name: 'shop', config: { shop: schema } }]
const configOf = async (env, files = {}, config = {}) =>
  (await bareApp(files, { plugins, env, config })).config
const yaml = (text) => ({ 'config/config.yaml': text })

/** What Kubernetes sets for a service with one port, which is called "main". */
function linksOf(name, { protocol = 'tcp', host = '10.0.0.11' } = {}) {
  const address = `${protocol}://${host.includes(':') ? `[${host}]` : host}:80`
  const port = `${name}_PORT_80_${protocol.toUpperCase()}`
  return {
    [`${name}_SERVICE_HOST`]: host,
    [`${name}_SERVICE_PORT`]: '80',
    [`${name}_SERVICE_PORT_MAIN`]: '80',
    [`${name}_PORT`]: address,
    [port]: address,
    [`${port}_PROTO`]: protocol,
    [`${port}_PORT`]: '80',
    [`${port}_ADDR`]: host,
  }
}

describe('service links', () => {
  test('leave the YAML as it is, and turn no plugin on', async () => {
    const names = ['SERVER', 'DATABASE', 'REDIS', 'CACHE_REDIS', 'EVENTS_QUEUE_REDIS']
    const env = Object.assign({ PORT: '0' }, ...names.map((name) => linksOf(name)))
    const app = await testApp(yaml('redis: { port: 6380 }'), { env })
    expect([app.config.get('redis.port'), app.config.origin('redis.port')]).toEqual([
      6380,
      'config/config.yaml:1',
    ])
    expect(app.plugins.map(({ name }) => name).filter((name) => /orm|cache/.test(name))).toEqual([])
  })

  test.each([{}, { protocol: 'udp' }, { host: 'fd00::b' }])(
    'are passed over in every form, with %j',
    async (kind) => {
      const env = linksOf('MAIL', kind)
      const mail = Object.fromEntries(
        Object.keys(env).map((name) => [name.slice(5).toLowerCase(), 'mine']),
      )
      expect((await configOf(env, yaml(JSON.stringify({ mail })))).get('mail')).toEqual(mail)
    },
  )

  test('give way to the second name, to .env and to a fallback', async () => {
    const alone = { SHOP_PORT: 'tcp://127.0.0.1:80', MAIL_PORT: 'tcp://127.0.0.1:80' }
    expect((await configOf({ ...alone, PORT: '81' })).get('shop.port')).toBe(81)
    expect((await configOf(alone, { '.env': 'SHOP_PORT=82' })).get('shop.port')).toBe(82)
    expect((await configOf(alone)).get('mail.port', 587)).toBe(587)
    expect((await configOf(linksOf('MAIL'), { '.env': 'MAIL_PORT=25' })).get('mail.port')).toBe(
      '25',
    )
  })

  test('are told from what a person set, and can still be asked for', async () => {
    const own = {
      SHOP_PORT: '81',
      SHOP_DEVICE_PORT: 'tcp://scale.test:4001',
      MAIL_SERVICE_HOST: 'mail.test',
    }
    const env = { ...linksOf('SHOP'), ...linksOf('MAIL'), ...linksOf('BANK'), ...own }
    const config = await configOf(env, yaml('mail: { service_host: localhost }'))
    const keys = ['shop.port', 'shop.device.port', 'mail.service_host', 'bank.service_host']
    expect(keys.map((key) => config.get(key))).toEqual([
      81,
      'tcp://scale.test:4001',
      'mail.test',
      '10.0.0.11',
    ])
  })
})

describe('NAME_FILE', () => {
  test('sets a key of any type, in any section', async () => {
    const files = {
      text: '\uFEFF a#b \r\n',
      port: '81\n',
      list: 'new\nold,older\n',
      ...yaml('own: { size: 1 }'),
    }
    const env = {
      SHOP_PORT_FILE: 'port',
      SHOP_SECRETS_FILE: 'list',
      OWN_SIZE_FILE: 'port',
      OWN_KEY_FILE: 'text',
    }
    const config = await configOf(
      { ...env, SHOP_PASSWORD_FILE: join(project(files), 'text') },
      files,
    )
    expect(config.get('shop')).toEqual({
      password: ' a#b ',
      port: 81,
      secrets: ['new', 'old', 'older'],
    })
    expect([config.get('own.size'), config.get('own.key')]).toEqual([81, ' a#b '])
    expect(config.origin('shop.port')).toBe('environment (SHOP_PORT_FILE)')
  })

  test('gives production its session secret, and turns a plugin on', async () => {
    const files = { key: '6f1d0c5be29a4873b7c1f04e9d82a6353c9e7b10\n', prefix: 'shop:' }
    const app = await testApp(files, {
      env: { PLUGINS_SESSION: 'true', SESSION_SECRET_FILE: 'key' },
    })
    expect(app.config.get('session.secret')).toEqual([files.key.trim()])
    expect(
      (await testApp(files, { env: { REDIS_PREFIX_FILE: 'prefix' } })).config.get('redis.prefix'),
    ).toBe('shop:')
  })

  test.each([
    ['', { SHOP_TITLE: 'plain', SHOP_TITLE_FILE: 'missing' }, 'plain'],
    ['', { SHOP_TITLE: '', SHOP_TITLE_FILE: 'title' }, 'filed'],
    ['SHOP_TITLE=plain', { SHOP_TITLE_FILE: 'title' }, 'filed'],
    ['SHOP_TITLE=plain', { SHOP_TITLE_FILE: '' }, 'plain'],
    ['SHOP_TITLE_FILE=missing', { SHOP_TITLE: 'plain' }, 'plain'],
    ['SHOP_TITLE_FILE=missing', { SHOP_TITLE_FILE: 'title' }, 'filed'],
  ])('with %j in .env and %j, the value is %s', async (dotEnv, env, title) => {
    expect((await configOf(env, { '.env': dotEnv, title: 'filed' })).get('shop.title')).toBe(title)
  })

  test('leaves keys that end in "file" their variables', async () => {
    const env = {
      SHOP_CERT_FILE: 'a',
      SHOP_LOG_FILE: 'b',
      OWN_KEY_FILE: 'c',
      SSL_CERT_FILE: 'd',
      PORT_FILE: 'e',
    }
    const config = await configOf(env, yaml('own: { key: mine, key_file: x }\nssl: { cert: mine }'))
    expect(config.get('shop')).toEqual({ cert_file: 'a', log: { file: 'b' } })
    expect([config.get('own'), config.get('ssl')]).toEqual([
      { key: 'mine', key_file: 'c' },
      { cert: 'mine' },
    ])
  })

  test.each([
    ['hunter2', 'cannot be read (ENOENT)'],
    ['config', 'cannot be read (EISDIR)'],
    ['empty', 'is empty'],
    ['binary', 'is neither UTF-8 nor UTF-16 text'],
    ['large', 'is a device, or is larger than 1 MB'],
  ])('stops the boot for %s, and does not quote the variable', async (path, reason) => {
    const files = {
      empty: '\n',
      binary: Buffer.from([0xc3, 0x28, 0xff]),
      large: 'a'.repeat(1024 * 1024 + 1),
    }
    await expect(configOf({ SHOP_PASSWORD_FILE: path }, files)).rejects.toMatchObject({
      message: `E_CONFIG environment (SHOP_PASSWORD_FILE): the file that it names ${reason}.`,
    })
  })
})

describe('a reference that nothing expands', () => {
  const REFUSAL =
    'holds a reference such as ${NAME} or $(command), which Myelin does not expand. Set'

  test.each([
    '${OTHER_NAME_THAT_IS_LONG_ENOUGH}',
    '${other}',
    '${OTHER:-a,b}',
    '${{ secrets.KEY }}',
    `$(node -p "crypto.randomBytes(32).toString('hex')")`,
    '$(openssl rand -hex 32)',
    '`openssl rand -hex 32`',
    '$OTHER_NAME_THAT_IS_LONG_ENOUGH',
    '$OTHER',
    'postgres://shop:${DB_PASS}@db/shop',
    'postgres://shop:$(DB_PASS)@db/shop',
    'postgres://shop:$OTHER@db/shop',
  ])('%s stops the boot', async (text) => {
    await expect(
      configOf({ OTHER: 'set' }, { '.env': `SHOP_SECRETS=fine,${text}` }),
    ).rejects.toThrow(
      `E_CONFIG .env:1 (SHOP_SECRETS): shop.secrets ${REFUSAL} SHOP_SECRETS to the value itself`,
    )
    await expect(
      configOf({ OTHER: 'set' }, yaml(JSON.stringify({ shop: { password: text } }))),
    ).rejects.toThrow(`config/config.yaml:1: shop.password ${REFUSAL}`)
  })

  test.each([
    'SESSION_SECRET',
    'DATABASE_PASS',
    'DATABASE_URL',
    'REDIS_AUTH',
    'SESSION_REDIS_AUTH',
  ])('it does so in %s', async (name) => {
    const env = { PLUGINS_SESSION: 'true', [name]: '${OTHER_NAME_THAT_IS_LONG_ENOUGH}' }
    await expect(testApp({}, { env })).rejects.toThrow(`${REFUSAL} ${name} to`)
  })

  test('it does so within the items of a list', async () => {
    await expect(configOf({}, yaml('shop: { accounts: [{ code: "${CODE}" }] }'))).rejects.toThrow(
      REFUSAL,
    )
  })

  test('a real password keeps its dollar signs', async () => {
    const secrets = [
      'pa$$word',
      '$2b$10$N9qo8uLO',
      '$ecret',
      '$UPER_SECRET',
      'a${b}c',
      'x$(y',
      '${',
      '$(a)b',
      'A$',
    ]
    const random = fc.sample(fc.stringMatching(/^[!-~]{24}$/), 2000)
    const shop = { secrets: [...secrets, ...random] }
    expect((await configOf({}, yaml(JSON.stringify({ shop })))).get('shop')).toEqual(shop)
  })

  test('it may be overridden, or come from a file or from code', async () => {
    const files = { ...yaml('shop: { password: "${KEY}" }'), key: '${KEY}' }
    expect((await configOf({ SHOP_PASSWORD: 'real' }, files)).get('shop.password')).toBe('real')
    expect((await configOf({ SHOP_PASSWORD_FILE: 'key' }, files)).get('shop.password')).toBe(
      '${KEY}',
    )
    expect((await configOf({}, {}, { shop: { password: '${KEY}' } })).get('shop.password')).toBe(
      '${KEY}',
    )
  })

  test('in any other key it gets a warning', async () => {
    const config = await configOf(
      {},
      yaml('mail: { password: "${SMTP_PASS}", subject: "Hello ${NAME}" }'),
    )
    expect(config.warnings).toEqual([
      expect.stringContaining(`config/config.yaml:1: mail.password ${REFUSAL}`),
    ])
  })
})
