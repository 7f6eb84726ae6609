import { existsSync, readFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import fc from 'fast-check'
import Joi from 'joi'
import { definePlugin } from 'myelin'
import { HttpServer } from 'myelin/http'
import { Logger } from 'myelin/logging'
import { createTestApp } from 'myelin/testing'
import { afterThisTest } from '../../support/clean-up.js'
import { eventually, installedProject, launch } from '../../support/process.js'
import { project } from '../../support/project.js'

/** An application with the real logger, writing to a file. */
async function logged(settings = {}, { files, plugins, config } = {}) {
  const logging = settings && { destination: 'file', format: 'json', ...settings }
  const options = { env: {}, plugins, config: { ...config, ...(logging && { logging }) } }
  const app = await createTestApp(`${project(files)}/config`, options)
  afterThisTest(() => app.shutdown())
  const text = () => readFileSync(app.path(app.config.get('logging.file')), 'utf8')
  const lines = () => text().split('\n').slice(0, -1)
  return {
    app,
    logger: app.container.get(Logger),
    text,
    lines,
    records: () => lines().map((line) => JSON.parse(line)),
  }
}

describe('settings', () => {
  test("takes Neuron's spellings, and appends to a file under the root", async () => {
    const yaml = String.raw`logging:
  destination: \Neuron\Log\Destination\File
  format: \Neuron\Log\Format\PlainText
  level: WARNING
  file: logs/a.log`
    const { logger, text } = await logged(null, {
      files: { 'config/config.yaml': yaml, 'logs/a.log': 'old\n' },
    })
    logger.info('hidden')
    logger.warn({ order: 7 }, 'shown')
    expect(text()).toMatch(/^old\n\d{4}-\S+Z WARN {2}shown order=7\n$/)
  })

  test.each(['level', 'destination', 'format'])('refuses an unknown %s', (key) =>
    expect(logged({ [key]: 'constructor' })).rejects.toThrow(`logging.${key}`),
  )

  test('names a file that cannot be opened', () =>
    expect(logged({ file: 'config' })).rejects.toThrow(/E_LOG_FILE.*logging\.file/))

  test('warns of unknown keys, in a folder that it makes', async () => {
    const { records } = await logged({ file: 'a/b/c.log', colourful: true })
    expect(records()).toMatchObject([{ level: 'warn', msg: expect.stringContaining('colourful') }])
  })

  test.each([
    [{}, [true, false]],
    [{ LOGGING_DESTINATION: 'stderr' }, [false, true]],
    [{ LOGGING_DESTINATION: 'null' }, [false, false]],
  ])('with %j, stdout and stderr get %j', async (env, expected) => {
    const main = `import { boot } from 'myelin'; import { Logger } from 'myelin/logging'
      ;(await boot()).container.get(Logger).info('hello')`
    const cwd = installedProject({ 'main.js': main })
    const { code, stdout, stderr } = await launch(process.execPath, ['main.js'], { cwd, env })
      .exited
    expect([stdout, stderr].map((text) => text.includes('hello'))).toEqual(expected)
    expect([code, existsSync(`${cwd}/app.log`)]).toEqual([0, false])
  })
})

test.each([true, false])(
  'parallel requests keep their own ids (access log: %s)',
  async (access) => {
    const { app, logger, records } = await logged({ access })
    app.container.get(HttpServer).use(async (ctx) => {
      await sleep(5)
      logger.child({ part: 'deep' }).info(ctx.path)
      ctx.body = ctx.requestId
    })
    const paths = ['/a', '/b', '/c']
    const responses = await Promise.all(paths.map((path) => app.client.get(`${path}?private=1`)))
    await eventually(() => records().length === (access ? 6 : 3))
    for (const [index, path] of paths.entries()) {
      const line = {
        msg: 'request',
        method: 'GET',
        path,
        status: 200,
        ip: '127.0.0.1',
        ms: expect.any(Number),
      }
      const own = records().filter(({ requestId }) => requestId === responses[index].text)
      expect(own).toMatchObject(access ? [{ msg: path }, line] : [{ msg: path }])
    }
    logger.info('outside')
    expect(records().at(-1)).not.toHaveProperty('requestId')
  },
)

describe.each(['text', 'json'])('the %s format', (format) => {
  test('no text starts a line or drives the terminal', async () => {
    const { logger, lines } = await logged({ format })
    const unit = fc.constantFrom(...'\n\r\0\x1b\x7f\x85\x9b\u2028\u202e"\\a 1')
    fc.assert(
      fc.property(fc.string({ unit }), (text) => {
        const before = lines().length
        logger.info({ [`k${text}`]: text, requestId: text }, text)
        expect(lines().slice(before)).toEqual([expect.not.stringMatching(/[\p{Cc}\u2028\u202e]/u)])
        if (format === 'json') expect(JSON.parse(lines().at(-1)).msg).toBe(text)
      }),
    )
  })

  test('logged data cannot set the level or time, nor make the call throw', async () => {
    const { logger, lines } = await logged({ format })
    logger.info({ level: 'fatal', time: '1999', msg: { toString: 1 }, requestId: { toString: 1 } })
    logger.info(JSON.parse(`${'{"a":'.repeat(3000)}1${'}'.repeat(3000)}`))
    logger.info({})
    expect(lines()).toHaveLength(3)
    expect(lines()[0]).toMatch(/^(2\S+ INFO|\{"level":"info","time":"2).*_level.{1,2}"fatal"/)
  })

  test('keeps big integers, and the code and cause of an error', async () => {
    const { logger, text, lines } = await logged({ format })
    const err = Object.assign(new Error('outer\nforged', { cause: new Error('inner') }), {
      code: 'E_OWN',
    })
    logger.error(
      { err, error: new Error('other'), id: 9007199254740993n, ratio: 0.12345678901234568 },
      'failed',
    )
    for (const part of ['E_OWN', 'inner', 'other', '9007199254740993', '0.12345678901234568']) {
      expect(text()).toContain(part)
    }
    expect(lines().filter((line) => !line.startsWith('    '))).toHaveLength(1)
  })

  test('masks secrets wherever they are', async () => {
    const config = { vault: Joi.object({ key: Joi.string().meta({ secret: true }) }) }
    const options = {
      plugins: [definePlugin({ name: 'vault', config })],
      config: { vault: { key: 'from-SESAME-1' } },
    }
    const { logger, text } = await logged({ format, redact: ['IBAN'] }, options)
    logger
      .child({ apiKey: 'SESAME' })
      .info({ users: [{ name: 'kept', Password: 'SESAME', iban: 'SESAME' }] })
    logger.info({
      headers: { authorization: 'SESAME', 'set-cookie': ['SESAME'], 'x-csrf-token': 'SESAME' },
    })
    logger.info(
      { model: { toJSON: () => ({ client_secret: 'SESAME' }) } },
      'uses %s',
      'from-SESAME-1',
    )
    logger.error(new Error('postgres://app:a@SESAME@db.test/x redis://:SESAME@cache.test'))
    logger.info('/a?page=2&token=SESAME&user[password]=SESAME&next=/b?api_key=SESAME')
    logger.info('GET /\r\nAuthorization: Basic SESAME\r\nsent Bearer SESAME.0123456789')
    expect(text()).not.toContain('SESAME')
    for (const part of ['kept', 'page=2', 'app:[redacted]@db.test']) expect(text()).toContain(part)
  })
})
