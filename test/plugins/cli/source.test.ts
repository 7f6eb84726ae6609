import { existsSync, symlinkSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { BINARY, launch, myelin, serve } from '../../support/process.js'
import { project, writeFiles } from '../../support/project.js'
import { testWith } from '../../support/servers/index.js'
import { programOf } from '../../support/servers/programs.js'
import { typeScriptProject } from './typescript-project.js'

const says = (word) =>
  `export const say = { name: 'say', run: ({ output }) => output.line('${word}') }`
const printing = (expression, preamble) => `${preamble}
  export const say = { name: 'say', run: ({ output }: any) => output.json(${expression}) }`

/** An application whose source is older or newer than its build. */
function built(sourceIs, files = {}) {
  const root = typeScriptProject({
    'src/commands/say.ts': says('source'),
    'dist/commands/say.js': says('build'),
    ...files,
  })
  utimesSync(
    join(root, sourceIs === 'older' ? 'src/commands/say.ts' : 'dist/commands/say.js'),
    1000,
    1000,
  )
  return root
}

describe('which code a command runs', () => {
  test('a current build, whatever is not compiled', async () => {
    const root = built('older', { 'src/types.d.ts': '', 'test/a.ts': '', 'src/.draft.ts': '' })
    expect(await myelin(root, ['say'])).toMatchObject({ code: 0, stdout: 'build\n', stderr: '' })
  })

  test('the source, if a file of it is newer or was never built', async () => {
    for (const root of [built('newer'), built('older', { 'src/lib/added.ts': '' })]) {
      expect(await myelin(root, ['say'])).toMatchObject({ code: 0, stdout: 'source\n', stderr: '' })
    }
  })

  test('what system.load says', async () => {
    const pinned = built('newer', {
      'config/environments/production.yaml': 'system: { load: build }',
    })
    expect(await myelin(pinned, ['say'])).toMatchObject({ stdout: 'build\n', stderr: '' })
    expect((await myelin(built('older', { '.env': 'SYSTEM_LOAD=source' }), ['say'])).stdout).toBe(
      'source\n',
    )
  })

  test('the build, with a warning, under serve or where the source cannot run', async () => {
    const warning = /Warning: the build is behind src.commands.say\.ts/
    expect((await (await serve(built('newer'))).printed(warning))[0]).toMatch(warning)
    const commonJs = built('newer', {
      'package.json': '{}',
      'dist/package.json': '{ "type": "module" }',
    })
    expect(await myelin(commonJs, ['say'])).toMatchObject({
      stdout: 'build\n',
      stderr: expect.stringMatching(warning),
    })
  })
})

describe('running from source', () => {
  test.each([
    [{}, ['field']],
    [{ useDefineForClassFields: false }, []],
    [{ target: 'es2021' }, []],
  ])('class fields follow %j', async (options, keys) => {
    const source = printing(
      'Object.keys(new A())',
      'class A { field?: string; declare other: string }',
    )
    const root = typeScriptProject({ 'src/commands/say.ts': source }, options)
    expect(JSON.parse((await myelin(root, ['say'])).stdout)).toEqual(keys)
    expect(existsSync(join(root, 'dist'))).toBe(false)
  })
})

// Node 26 takes another kind of module hooks.
describe.each(['this Node', 'node24', 'node26'])('running from source on %s', (node) => {
  const testOnNode = node === 'this Node' ? test : testWith(node)
  const program = () => (node === 'this Node' ? process.execPath : programOf(node))
  const run = (cwd, args) => launch(program(), [BINARY, ...args], { cwd }).exited

  testOnNode(
    'a module is one module by any of its names, also below a link, and never its old twin',
    async () => {
      const imports = `import * as near from '../a.js'; import * as mapped from '#app/a'
      import data from '../data.json' with { type: 'json' }; import { b } from '../b.mjs'`
      const root = typeScriptProject({
        'package.json': JSON.stringify({ type: 'module', imports: { '#app/*': './dist/*.js' } }),
        'src/commands/say.ts': printing('[near === mapped, mapped.a, data, b]', imports),
        'src/a.ts': "export const a: string = 'source'",
        'src/b.mts': Buffer.from("\uFEFFexport const b: string = 'é'", 'utf16le'),
        'src/data.json': '7',
        'dist/a.js': "export const a = 'build'",
      })
      const link = join(project(), 'link')
      symlinkSync(root, link)
      const { stdout, stderr } = await run(root, ['say', '--config', join(link, 'config')])
      expect(stdout ? JSON.parse(stdout) : stderr).toEqual([true, 'source', 7, 'é'])
    },
  )

  testOnNode('a stack, and a syntax error, name the line of the source', async () => {
    const source = `interface A {\n  a: 1\n}\nexport const say = { name: 'say', run() {\n  throw new Error('no') } }`
    const root = typeScriptProject({ 'src/commands/say.ts': source })
    expect((await run(root, ['say'])).stderr).toMatch(/Error: no\n.*say\.ts:5:9/)
    writeFiles(root, { 'src/commands/say.ts': '\nexport const = 1' })
    const { code, stderr } = await run(root, ['say'])
    expect(code).toBe(1)
    expect(stderr).toMatch(/^E_IMPORT src.commands.say\.ts: [^]*say\.ts:2/)
  })

  testOnNode('CommonJS requires what it names, and a missing module is named', async () => {
    const root = typeScriptProject({
      'src/commands/say.ts': printing('old', "import old from '../old.cjs'"),
      'src/old.cjs': "module.exports = require('./lib/word.js')",
      'src/lib/package.json': '{}',
      'src/lib/word.js': "module.exports = 'plain'",
      'src/lib/word.ts': "export default 'typed'",
    })
    expect(await run(root, ['say'])).toMatchObject({ stdout: '"plain"\n', stderr: '' })
    writeFiles(root, { 'src/commands/say.ts': "import '../absent.js'" })
    expect((await run(root, ['say'])).stderr).toMatch(
      /^E_IMPORT src.commands.say\.ts: Cannot find module .*absent\.js/,
    )
  })

  testOnNode('dev prints no warning, at its start or after a change', async () => {
    const root = typeScriptProject({ 'src/commands/say.ts': says('one') })
    const dev = launch(program(), [BINARY, 'dev'], { cwd: root, env: { PORT: '0' } })
    await dev.printed(/Listening on/)
    writeFiles(root, { 'src/commands/say.ts': says('two') })
    await dev.printed(/Listening on[^]*Listening on/)
    dev.child.kill('SIGTERM')
    expect((await dev.exited).stderr).toMatch(/^(Restarting: .*\n)+$/)
  })
})
