// Installs the dependencies when the lock file is newer than what is installed, so that `npm start`
// and `npm test` work on a fresh clone. Arguments name more folders to install in. It uses nothing
// but Node itself.
import { execSync, spawnSync } from 'node:child_process'
import { mkdirSync, rmSync, statSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))
const modified = (file) => statSync(join(root, file), { throwIfNoEntry: false })?.mtimeMs ?? 0

for (const folder of ['.', ...process.argv.slice(2)]) {
  if (
    modified(`${folder}/node_modules/.package-lock.json`) >= modified(`${folder}/package-lock.json`)
  )
    continue
  execSync('npm ci --include=dev', { cwd: join(root, folder), stdio: 'inherit' })
}

// package.json keeps npm from building sqlite3, or it would do so for every application that
// installs Myelin from git.
if (spawnSync(process.execPath, ['--eval', "require('sqlite3')"], { cwd: root }).status !== 0)
  buildSqlite()

/** The compiler prints some 170 lines, which matter only if it fails. */
function buildSqlite() {
  console.log('Building sqlite3, which takes a few minutes if its binary cannot be downloaded.')
  const options = {
    cwd: join(root, 'node_modules/sqlite3'),
    shell: true,
    encoding: 'utf8',
    maxBuffer: 64 * 2 ** 20,
  }
  const { status, stdout, error } = spawnSync('npm run install 2>&1', options)
  if (status === 0) return
  console.error(`${stdout ?? ''}${error?.message ?? ''}`)
  console.error('sqlite3 could not be built. Compiling it takes a C++ compiler, make and Python.')
  process.exit(1)
}

function link(path, target) {
  mkdirSync(join(root, path, '..'), { recursive: true })
  rmSync(join(root, path), { force: true })
  symlinkSync(join(root, target), join(root, path), 'junction')
}

// The starter and the benchmarks import "myelin" like any application, and here that is this
// checkout.
link('app-template/node_modules/myelin', '.')
link('bench/node_modules/myelin', '.')
// The starter's test script names Jest by its path.
link('app-template/node_modules/jest', 'node_modules/jest')
