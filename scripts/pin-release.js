// Freezes a release in test/compat/releases: its API report, its starter, and what it stores. See
// docs/project/contributing.md.
import { execFileSync } from 'node:child_process'
import { cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Release } from '../test/compat/pin/release.js'
import { sampleWriters } from '../test/compat/pin/samples.js'

const RELEASES = fileURLToPath(new URL('../test/compat/releases', import.meta.url))

async function pin(release, folder) {
  const git = (...args) => execFileSync('git', args, { cwd: release.checkout, encoding: 'utf8' })
  if (git('status', '--porcelain'))
    throw new Error(`${release.checkout} has changes that are not committed.`)
  const commit = git('rev-parse', 'HEAD').trim()

  cpSync(join(release.checkout, 'api-report.md'), join(folder, 'api-report.md'))
  for (const file of git('ls-files', '-z', 'app-template').split('\0').filter(Boolean)) {
    cpSync(join(release.checkout, file), join(folder, file.replace('app-template', 'starter')))
  }
  mkdirSync(join(folder, 'stored'))
  for (const [name, write] of Object.entries(sampleWriters(release, join(folder, 'starter')))) {
    console.log(`Writing ${name}`)
    const held = await write()
    const sample = JSON.stringify({ commit, writtenAt: new Date(), ...held }, null, 2)
    // The stack trace of a failed job says where the checkout was.
    writeFileSync(
      join(folder, 'stored', `${name}.json`),
      `${sample.replaceAll(release.checkout, '/myelin')}\n`,
    )
  }
}

if (process.argv.length !== 3) {
  console.error('Usage: node scripts/pin-release.js <a built checkout of the release>')
  process.exit(2)
}

const release = new Release(resolve(process.argv[2]))
const folder = join(RELEASES, release.manifest.version)
try {
  if (existsSync(folder)) throw new Error(`${folder} exists. A release is pinned once.`)
  await pin(release, folder).catch((error) => {
    rmSync(folder, { recursive: true, force: true })
    throw error
  })
} finally {
  release.remove()
}
