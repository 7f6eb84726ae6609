// The package check installs such a package for real.
import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, readdirSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY, launch, myelin } from '../../support/process.js'
import { project, writeFiles } from '../../support/project.js'

function emptyFolder() {
  const folder = project()
  for (const name of ['config', 'package.json']) rmSync(join(folder, name), { recursive: true })
  return folder
}

test('outside any application, it writes a package that passes its test and packs its root', async () => {
  const folder = emptyFolder()
  const made = await myelin(folder, ['make:plugin', 'GuestBook', '--package'])
  expect(made).toMatchObject({ code: 0, stdout: expect.stringContaining('cd myelin-guest-book') })
  const cwd = join(folder, 'myelin-guest-book')
  expect(JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'))).toMatchObject({
    devDependencies: { myelin: `file:${REPOSITORY.replace(/\/$/, '')}` },
    peerDependenciesMeta: { myelin: { optional: true } },
  })

  mkdirSync(join(cwd, 'node_modules'))
  symlinkSync(REPOSITORY, join(cwd, 'node_modules/myelin'))
  for (const name of ['.bin', '@types']) {
    symlinkSync(join(REPOSITORY, 'node_modules', name), join(cwd, 'node_modules', name))
  }
  const env = { npm_config_update_notifier: 'false' }
  const tested = await launch('npm', ['test'], { cwd, env }).exited
  expect(tested).toMatchObject({ code: 0, stdout: expect.stringMatching(/pass 1\n. fail 0/) })

  const listing = execFileSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts'], { cwd })
  expect(
    JSON.parse(String(listing))[0]
      .files.map(({ path }) => path)
      .sort(),
  ).toEqual([
    'README.md',
    'config/routes.yaml',
    'dist/controllers/guest-book-controller.d.ts',
    'dist/controllers/guest-book-controller.js',
    'dist/index.d.ts',
    'dist/index.js',
    'package.json',
    'public/guest-book/style.css',
    'resources/views/guest_book/index.hbs',
  ])

  // The steps in the test application's config, with the manual's model and its table of users.
  const read = (path) => readFileSync(join(cwd, path), 'utf8')
  const manual = readFileSync(join(REPOSITORY, 'docs/extending/packaging-a-plugin.md'), 'utf8')
  const fromManual = (path) => ({ [path]: manual.split(`// ${path}\n`)[1].split('```')[0] })
  const config = read('test/app/config/config.yaml')
  writeFiles(cwd, {
    'src/index.ts': read('src/index.ts').replace("'static'", "'static', 'migrations'"),
    'test/app/config/config.yaml': config.replace(/# (database:\n)# /, '$1'),
    ...fromManual('src/models/comment.ts'),
    ...fromManual('test/app/src/migrations/1_create_users.js'),
  })
  expect(await launch('npm', ['run', 'build'], { cwd, env }).exited).toMatchObject({ code: 0 })
  for (const [, command] of config.matchAll(/npx myelin (.*)/g)) {
    expect(await myelin(cwd, command.split(' '))).toMatchObject({ code: 0, stderr: '' })
  }
  const [file] = readdirSync(join(cwd, 'src/migrations'))
  expect(file).toMatch(/_create_tables\.ts$/)
  expect(read(`src/migrations/${file}`).match(/needsTables.*|\w+Table\('\w+'/g)).toEqual([
    'needsTables: ["users"],',
    "createTable('comments'",
    "dropTable('comments'",
  ])
}, 180_000)

test.each([
  ['myelin-notes', /E_MAKE .*myelin-notes exists, and is not an empty folder/],
  ['server', /E_MAKE .*Myelin has a section "server"/],
  ['session', /E_MAKE .*Myelin has a plugin "session"/],
])('%s is refused', async (name, message) => {
  const root = project({ 'myelin-notes/mine.txt': '' })
  expect((await myelin(root, ['make:plugin', name, '--package'])).stderr).toMatch(message)
})
