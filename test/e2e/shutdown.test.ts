import { Agent, get } from 'node:http'
import { afterThisTest } from '../support/clean-up.js'
import { eventually, installedProject, launch, serve } from '../support/process.js'

const FILES = {
  'config/config.yaml': 'plugins:\n  ./database.js: true\n',
  'database.js': `
    import { definePlugin } from 'myelin'
    import { HttpServer } from 'myelin/http'
    export default definePlugin({
      name: 'database',
      requires: ['http'],
      boot({ container }) {
        setInterval(() => {}, 1000)
        container.get(HttpServer).use(async (ctx) => {
          if (ctx.path === '/slow') {
            console.log('step: begin')
            await new Promise((resolve) => process.stdin.once('data', resolve))
            console.log('step: commit')
          }
          ctx.body = 'done'
        })
      },
      shutdown() {
        console.log('step: close')
        if (process.env.FAIL) throw new Error('the pool is stuck')
      },
    })`,
  'main.js': `
    import { boot } from 'myelin'
    import { HttpServer } from 'myelin/http'
    const app = await boot()
    await app.start()
    console.log('Listening on', app.container.get(HttpServer).url)`,
}

async function ownScript(cwd, env = {}) {
  const running = launch(process.execPath, ['main.js'], { cwd, env: { PORT: '0', ...env } })
  return Object.assign(running, { url: (await running.printed(/Listening on (\S+)\n/))[1] })
}

/** Gives the body, or the code of the failure. */
function request(url, agent) {
  return new Promise((resolve) => {
    const onResponse = (response) =>
      response.toArray().then((chunks) => resolve(chunks.join('')), resolve)
    get(url, { agent }, onResponse).on('error', (error) => resolve(error.code))
  })
}

/** Asks again and again over one connection, until the server asks to close it or a request fails. */
async function poll(url, answers) {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 })
  afterThisTest(() => agent.destroy())
  do answers.push(await request(url, agent))
  while (
    answers.at(-1) === 'done' &&
    Object.keys({ ...agent.sockets, ...agent.freeSockets }).length
  )
}

const steps = (stdout) => stdout.match(/(?<=step: )\w+/g)

describe.each([
  ['myelin serve', serve],
  ['a script', ownScript],
])('%s', (_, start) => {
  test.each(['SIGTERM', 'SIGINT'])(
    '%s lets a request finish, and closes the database last',
    async (signal) => {
      const server = await start(installedProject(FILES), { SERVER_SHUTDOWN_TIMEOUT: '25' })
      const slow = request(`${server.url}/slow`, false)
      await server.printed(/step: begin/)
      const clients = [[], [], []]
      const polling = Promise.all(clients.map((answers) => poll(server.url, answers)))
      await eventually(() => clients.every((answers) => answers.length > 3))
      server.child.kill(signal)
      await polling
      server.child.kill(signal)
      server.child.stdin.write('go')

      expect(await slow).toBe('done')
      expect(
        clients.flat().filter((answer) => answer !== 'done' && answer !== 'ECONNREFUSED'),
      ).toEqual([])
      const { code, stdout, stderr } = await server.exited
      expect([code, stderr, steps(stdout)]).toEqual([0, '', ['begin', 'commit', 'close']])
      expect(stdout).not.toContain('WARN')
    },
  )

  test('cuts a request at the deadline', async () => {
    const server = await start(installedProject(FILES), { SERVER_SHUTDOWN_TIMEOUT: '0.3' })
    const slow = request(`${server.url}/slow`, false)
    await server.printed(/step: begin/)
    server.child.kill('SIGTERM')
    expect(await slow).toBe('ECONNRESET')
    const { code, stdout } = await server.exited
    expect([code, steps(stdout)]).toEqual([0, ['begin', 'close']])
    expect(stdout).toMatch(/1 request\(s\) did not finish within 0.3 s/)
  })

  test('reports a failing shutdown once, and exits with 1', async () => {
    const server = await start(installedProject(FILES), { FAIL: '1' })
    server.child.kill('SIGTERM')
    const { code, stderr } = await server.exited
    expect([code, stderr.match(/E_PLUGIN_FAILED.*/g)]).toEqual([
      1,
      [expect.stringContaining('the pool is stuck')],
    ])
  })
})
