import {
  cpSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { parse } from 'yaml'
import { afterThisTest } from '../../support/clean-up.js'
import { REPOSITORY, installedProject, launch, myelin } from '../../support/process.js'
import { project, writeFiles } from '../../support/project.js'

const read = (...path) => readFileSync(join(...path), 'utf8')
const manifestIn = (folder) => JSON.parse(read(folder, 'package.json'))
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => statSync(join(folder, name)).isFile())
    .sort()

const STARTER = {
  'package.json': JSON.stringify({
    name: 'starter',
    dependencies: { myelin: 'file:..', pg: '^8' },
  }),
  'pnpm-workspace.yaml': read(REPOSITORY, 'app-template/pnpm-workspace.yaml'),
  'src/cache/dist.ts': '',
  'test/a.test.ts': '',
}
const GATHERED = [
  '.env',
  'dist/a.js',
  'storage/db.sqlite',
  'cache/a',
  'node_modules/a/a.js',
  'package-lock.json',
]
const CREATED = ['.env', '.gitignore', ...Object.keys(STARTER)]

/**
 * A folder with the built Myelin in `package/`, and a small starter. Its libraries come from a link above it, so that
 * npm can install it with no network.
 */
function workshop() {
  const root = project()
  const folder = join(root, 'package')
  symlinkSync(join(REPOSITORY, 'node_modules'), join(root, 'node_modules'))
  for (const part of ['config', 'dist/kernel', 'dist/plugins']) {
    cpSync(join(REPOSITORY, part), join(folder, part), {
      recursive: true,
      filter: (path) => !path.endsWith('.d.ts'),
    })
  }
  const { name, version, type, bin, exports, files } = manifestIn(REPOSITORY)
  writeFiles(folder, {
    'package.json': JSON.stringify({ name, version, type, bin, exports, files }),
  })
  writeFiles(join(folder, 'app-template'), {
    ...STARTER,
    ...Object.fromEntries(GATHERED.map((path) => [path, 'old'])),
  })
  writeFiles(root, { 'host/package.json': '{}' })

  const env = {
    npm_config_cache: join(root, 'npm'),
    npm_config_offline: 'true',
    npm_config_audit: 'false',
  }
  const run = async (cwd, command, ...args) => {
    const { code, stdout, stderr } = await launch(command, args, { cwd: join(root, cwd), env })
      .exited
    expect(code ? stderr : 0).toBe(0)
    return stdout.trim()
  }
  const pack = async () => join(root, await run('.', 'npm', 'pack', '--silent', './package'))
  const create = async (binary, target = 'app') => {
    await run('.', process.execPath, binary, 'new', target)
    return manifestIn(join(root, target)).dependencies.myelin
  }
  return { root, folder, run, pack, create }
}

describe('the new application', () => {
  test('is the starter, with its own name and secret and nothing that the starter gathered', async () => {
    const { root, create } = workshop()
    const binary = 'package/dist/plugins/cli/bin.js'
    await create(binary, 'sites/My Café (2)')
    await create(binary, 'myelin')
    const app = join(root, 'sites/My Café (2)')
    expect(filesIn(app).filter((name) => !name.startsWith('vendor'))).toEqual(CREATED)
    expect(manifestIn(app)).toMatchObject({ name: 'my-cafe-2', dependencies: { pg: '^8' } })
    expect(manifestIn(join(root, 'myelin')).name).toBe('myelin-app')
    expect(read(app, '.env')).toMatch(/^SESSION_SECRET=[\da-f]{64}\n$/)
    expect(read(app, '.env')).not.toBe(read(root, 'myelin/.env'))
    expect(statSync(join(app, '.env')).mode & 0o777).toBe(0o600)
    expect(read(app, '.gitignore').split('\n')).toEqual(
      expect.arrayContaining(['.env', 'node_modules/', '/storage/']),
    )
  })

  test('may fill an empty folder, and nothing else that exists', async () => {
    const root = installedProject({ 'used/.hidden': 'mine', file: 'mine' })
    for (const target of ['used', 'file', 'file/below']) {
      expect(await myelin(root, ['new', target])).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/^E_NEW/),
      })
    }
    expect([filesIn(join(root, 'used')), read(root, 'file')]).toEqual([['.hidden'], 'mine'])
    expect((await myelin(join(root, 'config'), ['new', '.'])).code).toBe(0)
    expect(manifestIn(join(root, 'config')).name).toBe('config')
  })

  test('comes with the next steps for the package manager that ran the command', async () => {
    const stepsUnder = async (agent) =>
      (await myelin(project(), ['new', 'app'], { npm_config_user_agent: agent })).stdout
    expect(await stepsUnder('npm/11.19.1 node/v20.20.2')).toMatch(/ npm install\n +npm start\n$/)
    expect(await stepsUnder('pnpm/12.30.1 npm/? node/v20.20.2')).toMatch(
      / pnpm install\n +pnpm start\n$/,
    )
  })

  test('is removed if it cannot be finished', async () => {
    const { root, folder } = workshop()
    const args = [join(folder, 'dist/plugins/cli/bin.js'), 'new', 'sites/app']
    const { stderr } = await launch(process.execPath, args, { cwd: root, env: { PATH: root } })
      .exited
    expect(stderr).toMatch(/^E_NEW .*"npm pack" of Myelin failed/)
    expect(existsSync(join(root, 'sites'))).toBe(false)
  })
})

describe('its Myelin', () => {
  const INSTALLED = 'host/node_modules/.bin/myelin'

  test('is the checkout that ran, installed as a copy', async () => {
    const root = project()
    await myelin(root, ['new', 'app'])
    expect(manifestIn(join(root, 'app')).dependencies.myelin).toBe(`file:${resolve(REPOSITORY)}`)
    expect(read(root, 'app/.npmrc')).toMatch(/^install-links=true$/m)
  })

  test('is the tarball that was installed, until that is replaced or gone', async () => {
    const { root, run, pack, create } = workshop()
    const tarball = await pack()
    await run('host', 'npm', 'install', tarball)
    expect(filesIn(join(root, 'host/node_modules/myelin/app-template'))).toEqual(
      Object.keys(STARTER),
    )
    expect(await create(INSTALLED)).toBe(`file:${tarball}`)
    expect(filesIn(join(root, 'app'))).toEqual(CREATED)
    writeFiles(root, { [tarball.slice(root.length)]: 'another release' })
    expect(await create(INSTALLED, 'second')).toMatch(/^file:vendor\//)
    rmSync(tarball)
    expect(await create(INSTALLED, 'third')).toMatch(/^file:vendor\//)
  }, 180_000)

  test('is the tarball that npm exec was given', async () => {
    const { root, run, pack } = workshop()
    const tarball = await pack()
    await run('host', 'npm', 'exec', '--yes', '--package', tarball, '--', 'myelin', 'new', 'app')
    expect(manifestIn(join(root, 'host/app')).dependencies.myelin).toBe(`file:${tarball}`)
  }, 180_000)

  test('is the commit of a git URL, unless the URL holds a password', async () => {
    const { root, folder, run, create } = workshop()
    // A path that its URL need not escape.
    const repository = mkdtempSync(join(tmpdir(), 'myelin-git-'))
    afterThisTest(() => rmSync(repository, { recursive: true }))
    cpSync(folder, repository, { recursive: true })
    const git = (...args) =>
      run('.', 'git', '-C', repository, '-c', 'user.name=t', '-c', 'user.email=t@test', ...args)
    for (const args of [['init'], ['add', '.'], ['commit', '--no-gpg-sign', '-m', 'first']])
      await git(...args)
    const url = `git+${pathToFileURL(repository)}`
    await run('host', 'npm', 'install', url)
    const pinned = `${url}#${await git('rev-parse', 'HEAD')}`
    expect(await create(INSTALLED)).toBe(pinned)
    expect(manifestIn(join(root, 'app')).allowScripts).toEqual({ [pinned]: true })
    const { allowBuilds } = parse(read(root, 'app/pnpm-workspace.yaml'))
    expect(allowBuilds).toMatchObject({ sqlite3: true, [`myelin@${pinned}`]: true })

    const lockfile = 'host/node_modules/.package-lock.json'
    writeFiles(root, {
      [lockfile]: read(root, lockfile).replace(url, 'git+https://me:secret@example.com/myelin'),
    })
    expect(await create(INSTALLED, 'second')).toMatch(/^file:vendor\//)
  }, 180_000)

  test('is packed from a global install, which then hands its commands to that copy', async () => {
    const { root, run, pack, create } = workshop()
    await run('.', 'npm', 'install', '--global', '--prefix', 'global', await pack())
    const spec = await create('global/bin/myelin')
    expect(spec).toMatch(/^file:vendor\/myelin-.*\.tgz$/)

    writeFiles(join(root, 'app'), {
      'package.json': JSON.stringify({ type: 'module', dependencies: { myelin: spec } }),
      'config/config.yaml':
        'plugins: { logging: false, http: false, routing: false, mvc: false, events: false }',
      'src/commands/same.js': `import { Application } from 'myelin'
        export const same = { name: 'same', run: ({ app, output }) => output.json(app instanceof Application) }`,
    })
    await run('app', 'npm', 'install')
    expect(await run('app', process.execPath, '../global/bin/myelin', 'same')).toBe('true')
  }, 180_000)
})
