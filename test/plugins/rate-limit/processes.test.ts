import { installedProject, serve } from '../../support/process.js'
import { ownServer, testWith } from '../../support/servers/index.js'

const application = (rate_limit) =>
  installedProject({
    'config/config.yaml': JSON.stringify({
      rate_limit: { requests: 100, on_error: 'deny', ...rate_limit },
    }),
    'config/routes.yaml':
      'home: { route: /, controller: HomeController@index, filter: rate_limit }',
    'src/controllers/home.js': `export class HomeController { index() { return 'ok' } }`,
  })

async function expectExactness(root, env) {
  const servers = await Promise.all([serve(root, env), serve(root, env)])
  const ask = async (_, index) => {
    const response = await fetch(servers[index % 2].url)
    await response.text()
    return {
      status: response.status,
      remaining: Number(response.headers.get('X-RateLimit-Remaining')),
    }
  }
  const answers = await Promise.all(Array.from({ length: 1000 }, ask))
  const admitted = answers.filter(({ status }) => status === 200).map(({ remaining }) => remaining)
  expect(admitted.sort((a, b) => a - b)).toEqual([...Array(100).keys()])
  expect(answers.filter(({ status }) => status === 429)).toHaveLength(900)

  for (const { child } of servers) child.kill('SIGTERM')
  for (const { exited } of servers) expect(await exited).toMatchObject({ code: 0 })
  expect((await fetch((await serve(root, env)).url)).status).toBe(429)
}

test('two processes on files admit exactly 100 of 1,000, and a restart forgets nothing', async () => {
  await expectExactness(application({ storage: 'file' }))
})

testWith('redis')(
  'two processes given REDIS_URL admit exactly 100 of 1,000, and a restart forgets nothing',
  async () => {
    const { url } = await ownServer('redis')
    await expectExactness(application({ redis_timeout: 30 }), { REDIS_URL: url })
  },
)
