import { installedProject, myelin } from '../support/process.js'

function serveWith(hooks, env = {}) {
  const root = installedProject({
    'config/config.yaml': 'plugins: { ./c.js: true, ./b.js: true, ./a.js: true }',
    'a.js': `import { createServer } from 'node:net'
      const server = createServer()
      export default { name: 'A', boot() { server.listen(0, '127.0.0.1') },
        shutdown() { server.close(); console.log('A shut down') } }`,
    // B forgets its timer, which must not keep the process alive.
    'b.js': `export default { name: 'B', requires: ['A'], boot() { setInterval(() => {}, 1000) },
      shutdown() { console.log('B shut down') } }`,
    'c.js': `export default { name: 'C', requires: ['B'], ${hooks} }`,
  })
  return myelin(root, ['serve'], { PORT: '0', ...env })
}

test.each(['boot', 'start'])(
  'when C throws in %s, A is shut down, C is named and the process exits',
  async (hook) => {
    const { code, stdout, stderr } = await serveWith(`${hook}() { throw new Error('no luck') }`)
    expect({ code, stdout }).toEqual({ code: 1, stdout: 'B shut down\nA shut down\n' })
    expect(stderr).toMatch(
      new RegExp(`^E_PLUGIN_FAILED plugin "C" failed in ${hook}: no luck\n[^]*c\\.js:1`),
    )
  },
)

test('the same holds when C hangs', async () => {
  const { code, stdout, stderr } = await serveWith('boot: () => new Promise(() => {})', {
    SYSTEM_HOOK_TIMEOUT: '4',
    SERVER_SHUTDOWN_TIMEOUT: '1',
  })
  expect({ code, stdout }).toEqual({ code: 1, stdout: 'B shut down\nA shut down\n' })
  expect(stderr).toMatch(/^E_PLUGIN_TIMEOUT plugin "C" did not finish boot/)
})
