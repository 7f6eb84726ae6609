import { existsSync, readFileSync, readdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { Name } from '../../../plugins/cli/tools/make/name.js'
import { REPOSITORY, installedProject, launch, myelin, serve } from '../../support/process.js'
import { project, writeFiles } from '../../support/project.js'
import { typeScriptProject } from './typescript-project.js'

const LONGEST = 'x'.repeat(60)

/** Runs `make:<kind> <name>` for each pair, and gives what they print by kind, the last one of each. */
async function make(root, pairs) {
  const printed = {}
  for (const [kind, name] of pairs) {
    const { code, stdout, stderr } = await myelin(root, [`make:${kind}`, name])
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
    printed[kind] = stdout
  }
  return printed
}

const lineToAdd = (stdout) => stdout.trimEnd().split('\n').at(-1)

async function expectLinted(root) {
  const run = (script, ...args) =>
    launch(process.execPath, [join(REPOSITORY, 'node_modules', script), ...args], { cwd: root })
      .exited
  const eslint = await run(
    'eslint/bin/eslint.js',
    '--config',
    join(REPOSITORY, 'eslint.config.js'),
    'src',
  )
  expect(eslint).toMatchObject({ code: 0, stdout: '' })
  const style = join(REPOSITORY, '.prettierrc.json')
  const prettier = await run(
    'prettier/bin/prettier.cjs',
    '--config',
    style,
    '--list-different',
    'src',
    'config',
    // A name of this length pushes some lines past Prettier's width.
    `!**/${LONGEST}*`,
  )
  expect(prettier).toMatchObject({ code: 0, stdout: '' })
}

/** Adds the lines that the commands printed, and uses each thing that they made. */
async function expectInUse(root, printed, config = '') {
  writeFiles(root, {
    'config/config.yaml': `${config}\nplugins:\n${lineToAdd(printed.plugin)}`,
    'config/events.yaml': `listeners:\n${lineToAdd(printed.listener).replace('your_event', 'application_booted')}`,
  })
  const server = await serve(root)
  await server.printed(/Heard ApplicationBooted/)
  expect(await (await fetch(`${server.url}/admin/blog-post`)).text()).toBe('<h1>BlogPost</h1>\n')
  expect((await myelin(root, ['reports:send-digest'])).stdout).toBe('reports:send-digest ran\n')
  expect((await myelin(root, ['plugins:list'])).stdout).toContain('billing-audit')
}

const NESTED = [
  ['controller', 'Admin/BlogPostController'],
  ['dto', 'users/SignUp'],
  ['listener', 'mail\\send_welcome'],
  ['command', 'reports:send-digest'],
  ['plugin', 'billing/audit'],
]

test('in TypeScript, all that is made compiles, passes the linter, and is found', async () => {
  const root = typeScriptProject(
    {},
    { verbatimModuleSyntax: true, noUnusedLocals: true, noUnusedParameters: true },
  )
  const longest = ['controller', 'model', 'listener', 'command', 'plugin'].map((kind) => [
    kind,
    LONGEST,
  ])
  const printed = await make(root, [...longest, ...NESTED, ['model', 'shop/ProductCategory']])
  expect(printed.controller).toMatch(/^Created src.controllers.admin.blog-post-controller\.ts\n/)
  await expectLinted(root)
  expect(await myelin(root, ['build'])).toMatchObject({ code: 0, stderr: '' })
  await expectInUse(root, printed, "database: { url: 'sqlite::memory:' }")

  await myelin(root, ['types'])
  expect(readFileSync(join(root, 'src/myelin.generated.ts'), 'utf8')).toContain('UsersSignUpDto')
  const diff = await myelin(root, lineToAdd(printed.model).trim().split(' ').slice(1), {
    PLUGINS_MIGRATIONS: 'true',
  })
  expect(diff.code).toBe(0)
  const [migration] = readdirSync(join(root, 'src/migrations'))
  expect(readFileSync(join(root, 'src/migrations', migration), 'utf8')).toContain(
    "'shop_product_categories'",
  )
}, 300_000)

test('in JavaScript the same holds, and a model is refused', async () => {
  const root = installedProject()
  const printed = await make(root, NESTED)
  await expectLinted(root)
  writeFiles(root, { 'config/routes.yaml': `routes:\n${lineToAdd(printed.controller)}` })
  await expectInUse(root, printed)
  expect((await myelin(root, ['make:model', 'post'])).stderr).toMatch(/^E_MAKE .*need TypeScript/)
}, 300_000)

test('a CommonJS application gets an .mjs file', async () => {
  const root = installedProject({ 'package.json': '{}' })
  expect((await make(root, [['command', 'greet']])).command).toContain('src/commands/greet.mjs')
  expect((await myelin(root, ['greet'])).stdout).toBe('greet ran\n')
})

test('folders come from the config, of an application that need not boot', async () => {
  const root = typeScriptProject({
    'config/neuron.yml':
      'system: { base_path: app }\nviews: { path: pages }\nplugins: { absent: true }',
    'config/routing.yaml': 'controller_paths: [{ path: web, namespace: Web }, other]',
    'config/dtos/old.yaml': '',
    'app/tsconfig.json': '{}',
  })
  await make(root, [
    ['controller', 'post'],
    ['dto', 'post'],
  ])
  const wanted = ['app/web/post-controller.ts', 'app/pages/post/index.hbs', 'config/dtos/post.yaml']
  expect(wanted.filter((path) => !existsSync(join(root, path)))).toEqual([])
})

test('config that cannot be read is reported, and the usual folder is used', async () => {
  const root = typeScriptProject({ 'config/config.yaml': 'routing: [' })
  const { code, stdout, stderr } = await myelin(root, ['make:controller', 'post'])
  expect([code, stdout]).toEqual([0, expect.stringContaining('src/controllers/post-controller.ts')])
  expect(stderr).toMatch(/^Warning: .*E_YAML config.config\.yaml:1/)
})

test('nothing is overwritten or hidden', async () => {
  const mine = {
    'src/models/post.ts': 'mine',
    'config/Dtos/post.yml': 'mine',
    'resources/views/post/index.hbs': 'mine',
  }
  const root = typeScriptProject(mine)
  for (const kind of ['model', 'dto']) {
    const refusal = expect.stringMatching(/^E_FILE .*post\.\w+ exists already/)
    expect(await myelin(root, [`make:${kind}`, 'Post'])).toMatchObject({ code: 1, stderr: refusal })
  }
  await make(root, [['controller', 'Post']])
  for (const path of Object.keys(mine)) expect(readFileSync(join(root, path), 'utf8')).toBe('mine')
})

test('a folder outside the application is refused, also behind a link', async () => {
  const outside = project()
  const root = typeScriptProject({
    'config/config.yaml': JSON.stringify({ views: { path: outside } }),
    'src/.keep': '',
  })
  symlinkSync(outside, join(root, 'src/models'))
  for (const kind of ['controller', 'model']) {
    expect((await myelin(root, [`make:${kind}`, 'post'])).stderr).toMatch(
      /^E_MAKE .*outside the application/,
    )
  }
  expect(readdirSync(outside).sort()).toEqual(['config', 'package.json'])
  expect(existsSync(join(root, 'src/controllers'))).toBe(false)
})

test.each([
  ['controller', '../post'],
  ['controller', 'Controller'],
  ['model', 'Table'],
  ['listener', 'logger'],
  ['command', 'build'],
  ['plugin', 'auth'],
])('make:%s refuses %j', async (kind, name) => {
  const root = typeScriptProject()
  const { code, stderr } = await myelin(root, [`make:${kind}`, name])
  expect([code, existsSync(join(root, 'src'))]).toEqual([1, false])
  expect(stderr).toContain(`E_MAKE "${name}" cannot name a ${kind}.`)
})

describe('names', () => {
  test.each(['', '/a', 'a/', 'a//b', '1a', 'a.ts', "it's", 'café', 'a\nb', `${LONGEST}x`])(
    '%j is refused',
    (typed) => {
      expect(() => new Name(typed, 'model')).toThrow('E_MAKE')
    },
  )

  test.each(['HTMLPage', 'html-page', 'html_page', 'html page', 'HTML_PAGE'])(
    '%j is one name',
    (typed) => {
      expect(new Name(typed, 'model').className).toBe('HtmlPage')
    },
  )

  test('one that is accepted is an identifier, and a path that leads down', () => {
    const typed = fc.string({ unit: fc.constantFrom(..."aaabbBB1-_ /\\:.'") })
    const holds = (text) => {
      let name
      try {
        name = new Name(text, 'model')
      } catch (error) {
        return expect(error.code).toBe('E_MAKE')
      }
      expect(name.className).toMatch(/^[A-Z][A-Za-z\d]*$/)
      expect(name.join()).toMatch(/^[a-z\d]+([/-][a-z\d]+)*$/)
    }
    fc.assert(fc.property(typed, holds), { numRuns: 1000 })
  })
})
