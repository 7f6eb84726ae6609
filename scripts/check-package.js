// Packs Myelin, and uses the tarball outside the checkout as an application would. See
// docs/project/contributing.md.
import assert from 'node:assert/strict'
import { existsSync, readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { makeCommentsPackage, useComments } from './package-check/comments.js'
import {
  installStarter,
  starterEnv,
  useStarter,
  useStarterOn,
  useStarterUnderPnpm,
} from './package-check/starter.js'
import {
  binary,
  folderWith,
  install,
  lockFile,
  passed,
  readJson,
  root,
  run,
  work,
} from './package-check/workspace.js'

const TYPESCRIPT_7 = 'typescript@7.1.2'

/**
 * The tarball holds the build of each source file, what git tracks of the published folders, and
 * nothing else.
 */
async function checkContents(tarball) {
  const listing = await run(work, ['tar', '-tzf', tarball])
  const packed = listing.match(/(?<=^package\/).+/gm)
  const tracked = await run(root, ['git', 'ls-files', '-z', 'app-template', 'config', 'docs'])
  const sources = ['kernel', 'plugins']
    .flatMap((folder) =>
      readdirSync(join(root, folder), { recursive: true }).map((file) => `${folder}/${file}`),
    )
    .filter((file) => file.endsWith('.ts'))
  const built = sources.flatMap((file) =>
    ['.js', '.d.ts'].map((ending) => `dist/${file.slice(0, -3)}${ending}`),
  )
  const expected = [
    'LICENSE',
    'README.md',
    'package.json',
    ...tracked.split('\0').filter(Boolean),
    ...built,
  ]

  const stray = packed.filter(
    (file) => !expected.includes(file) || /(^|\/)\.env|\.(pem|key|sqlite)$/.test(file),
  )
  const absent = expected.filter((file) => !packed.includes(file))
  assert.deepEqual({ stray, absent }, { stray: [], absent: [] })
  passed(`The tarball holds the expected ${packed.length} files`)
}

async function lint(tarball) {
  await run(work, [binary(root, 'publint'), 'run', tarball, '--strict'])
  await run(work, [binary(root, 'attw'), tarball, '--profile', 'esm-only', '--no-definitely-typed'])
  passed('publint and attw find nothing')
}

/** An application that depends on Myelin alone, and imports every entry point. */
async function installAlone(tarball) {
  const entries = Object.keys(readJson(root, 'package.json').exports).filter(
    (path) => !path.endsWith('.json'),
  )
  const folder = folderWith('alone', {
    'package.json': { type: 'module' },
    'package-lock.json': lockFile({ dev: false }),
    'tsconfig.json': readFileSync(join(root, 'app-template/tsconfig.json'), 'utf8'),
    'src/all.ts': entries
      .map((path, index) => `export * as entry${index} from 'myelin${path.slice(1)}'\n`)
      .join(''),
  })
  await install(folder, tarball)
  const installed = Object.entries(readJson(folder, 'node_modules/.package-lock.json').packages)
  const building = installed.filter(
    ([path, entry]) => entry.hasInstallScript || existsSync(join(folder, path, 'binding.gyp')),
  )
  assert.deepEqual({ building: building.map(([path]) => path) }, { building: [] })
  passed(
    `Myelin alone installs ${installed.length} packages, with no install script or native build`,
  )
  return folder
}

async function checkTypes(alone, starter) {
  const seven = folderWith('typescript-7', { 'package.json': {} })
  await install(seven, TYPESCRIPT_7)
  for (const owner of [root, seven])
    await run(alone, [binary(owner, 'tsc'), '--skipLibCheck', 'false'])
  await run(alone, [process.execPath, 'dist/all.js'])
  passed('Every entry point loads, and compiles on TypeScript 6 and 7 without skipLibCheck')
  await run(starter, [binary(seven, 'tsc'), '--skipLibCheck', 'false', '--noEmit'])
  passed('The starter compiles on TypeScript 7')
}

try {
  await run(root, ['npm', 'pack', '--ignore-scripts=false', '--pack-destination', work])
  const tarball = join(work, `myelin-${readJson(root, 'package.json').version}.tgz`)
  await checkContents(tarball)
  const [alone] = await Promise.all([installAlone(tarball), lint(tarball)])
  const starter = await installStarter(alone)
  await Promise.all([checkTypes(alone, starter), useStarter(starter)])
  const [underPnpm, comments] = await Promise.all([
    useStarterUnderPnpm(alone),
    makeCommentsPackage(alone),
    useStarterOn('node24', starter),
  ])
  await Promise.all([
    useComments('npm', { folder: starter, env: starterEnv }, comments.first, comments.second),
    useComments('pnpm', underPnpm, comments.first, comments.folder),
  ])
} catch (error) {
  console.error(`The package check failed. ${error.message}`)
  process.exit(1)
}
