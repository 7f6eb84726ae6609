import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { eachDatabase } from '../../../support/databases.js'
import { BINARY, installedProject, launch, myelin } from '../../../support/process.js'
import { writeFiles } from '../../../support/project.js'
import { CONFIG, HOLD, create, creating, migration, tablesIn } from './fixtures.js'

const HELD = {
  ...CONFIG,
  'src/migrations/1_a.js': migration(create('a') + HOLD),
  'src/migrations/2_b.js': creating('b'),
}

eachDatabase((context) => {
  const start = (cwd, args = ['db:migrate'], env = {}) =>
    launch(process.execPath, [BINARY, ...args], { cwd, env: { DATABASE_URL: context.url, ...env } })
  beforeEach(() => context.reset())

  test('two instances that migrate at once run each migration once', async () => {
    const root = installedProject(HELD)
    const both = [start(root), start(root)]
    await Promise.all(both.map((running) => running.printed(/holding|Waiting/)))
    const impatient = await start(root, ['db:migrate'], { MIGRATIONS_LOCK_TIMEOUT: '0' }).exited
    expect(impatient.stderr).toContain('E_MIGRATION_LOCKED')
    writeFiles(root, { go: '' })
    const results = await Promise.all(both.map(({ exited }) => exited))
    expect(results.map(({ code }) => code)).toEqual([0, 0])
    expect(results.map(({ stdout }) => stdout).sort()).toEqual([
      'Applied 1_a\nApplied 2_b\n',
      'Waiting for another process to finish migrating\nNothing to migrate\n',
    ])
  })

  test('after a SIGKILL, the lock is free and the next run proceeds or says what to do', async () => {
    const root = installedProject(HELD)
    const killed = start(root)
    await killed.printed(/holding/)
    killed.child.kill('SIGKILL')
    await killed.exited
    writeFiles(root, { go: '' })
    if (context.name === 'mysql') {
      expect((await start(root).exited).stderr).toMatch(
        /1_a was interrupted[^]*1\. [^]*db:resolve 1_a applied/,
      )
      await start(root, ['db:resolve', '1_a', 'applied']).exited
    }
    expect((await start(root).exited).code).toBe(0)
    expect(await tablesIn(context.db)).toEqual(['a', 'b'])
  })
})

const env = { DATABASE_URL: 'sqlite:test.sqlite' }

test('make:migration writes a file that migrates and rolls back', async () => {
  const root = installedProject(CONFIG)
  await myelin(root, ['make:migration', 'AddPosts'], env)
  expect(readdirSync(join(root, 'src/migrations'))).toEqual([
    expect.stringMatching(/^\d{14}_add_posts\.js$/),
  ])
  expect((await myelin(root, ['db:migrate'], env)).stdout).toMatch(/^Applied \d+_add_posts\n$/)
  expect((await myelin(root, ['db:rollback', '--steps', '1', '--force'], env)).stdout).toMatch(
    /^Rolled back/,
  )
})

test('a build that is shipped alone has the names of its source', async () => {
  const tsconfig = '{ "compilerOptions": { "rootDir": "src", "outDir": "dist" } }'
  const root = installedProject({
    ...CONFIG,
    'tsconfig.json': tsconfig,
    'dist/migrations/1_a.js': creating('a'),
  })
  await myelin(root, ['db:migrate'], env)
  writeFiles(root, { 'src/migrations/1_a.ts': creating('a') })
  const { stdout } = await myelin(root, ['db:status', '--json'], env)
  expect(JSON.parse(stdout)).toMatchObject([{ name: '1_a', state: 'applied' }])
})
