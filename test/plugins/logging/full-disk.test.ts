import { readFileSync, truncateSync } from 'node:fs'
import { join } from 'node:path'
import { BINARY, eventually, installedProject, launch } from '../../support/process.js'
import { freePort } from '../../support/servers/server.js'

/** Serves with no room for any file past a few lines, so that writes fail as they do on a full disk. */
async function servingWithLittleRoom(command, env) {
  const cwd = installedProject({
    'config/config.yaml': 'logging: { access: true, format: json }',
    'main.js': "import { boot } from 'myelin'; await (await boot()).start()",
  })
  const PORT = await freePort()
  const variables = { NODE: process.execPath, BINARY, PORT, ...env }
  const server = launch('sh', ['-c', `ulimit -f 1; exec "$NODE" ${command}`], {
    cwd,
    env: variables,
  })
  const visit = (path = '/') =>
    fetch(`http://127.0.0.1:${PORT}${path}`).then(({ status }) => status)
  await eventually(() => visit().catch(() => false))
  for (let count = 0; count < 20; count++) expect(await visit()).toBe(404)
  const log = join(cwd, 'app.log')
  const stop = async () => server.child.kill('SIGTERM') && (await server.exited).code
  return { visit, stop, makeRoom: () => truncateSync(log), read: () => readFileSync(log, 'utf8') }
}

test.each(['main.js', '"$BINARY" serve'])(
  '%s drops lines for a full stdout, and later says so',
  async (program) => {
    const { visit, stop, makeRoom, read } = await servingWithLittleRoom(`${program} >>app.log 2>&1`)
    makeRoom()
    await visit('/again')
    await eventually(() => /\d+ line\(s\) of the log were dropped: EFBIG/.test(read()), read)
    expect(await stop()).toBe(0)
  },
)

test('serves on when the log file and stderr are both full, and starts a new line when there is room', async () => {
  const env = { LOGGING_DESTINATION: 'file' }
  const { visit, stop, makeRoom, read } = await servingWithLittleRoom('main.js 2>>errors.log', env)
  makeRoom()
  await visit('/again')
  await eventually(() => /^\n\{.*\/again/s.test(read()), read)
  expect(await stop()).toBe(0)
})
