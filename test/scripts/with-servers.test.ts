import { REPOSITORY, launch } from '../support/process.js'
import { testWith } from '../support/servers/index.js'

const LIST_VARIABLES = [
  process.execPath,
  '--print',
  'Object.keys(process.env).filter((it) => /^TEST_/.test(it)).join()',
]
const withServers = (...args) =>
  launch(process.execPath, ['scripts/with-servers.js', ...args], { cwd: REPOSITORY }).exited

testWith('redis')('--only starts no other server', async () => {
  const stderr = expect.stringMatching(/^Redis is at .*\n$/)
  expect(await withServers('--only', 'redis', ...LIST_VARIABLES)).toMatchObject({
    code: 0,
    stdout: 'TEST_REDIS_URL\n',
    stderr,
  })
})

test('--only refuses a server that it does not know', async () => {
  const stderr = expect.stringMatching(/^Usage: .*postgres,mysql/)
  expect(await withServers('--only', 'oracle', ...LIST_VARIABLES)).toMatchObject({
    code: 2,
    stdout: '',
    stderr,
  })
})
