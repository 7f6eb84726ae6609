import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, dirname, join, resolve, sep } from 'node:path'
import { OWN_FOLDER } from './packages.js'
import { readJson } from './project.js'

interface Lockfile {
  packages?: Record<string, { resolved?: string; integrity?: string }>
}

const COPY_LINKS = `# Install Myelin as a copy. As a link, it would not see this application's packages, such as its database driver.
install-links=true
`

/**
 * Gives the spec by which the application in `target` gets the Myelin that is running, and writes
 * there what the spec needs. It is never a version alone: in the registry, the name is not ours.
 */
export function dependOnOwnCopy(target: string): string {
  // npm builds a folder that it installs, which takes the source.
  const isCheckout = existsSync(join(OWN_FOLDER, 'kernel/index.ts'))
  if (!isCheckout) return recordedOrigin() ?? packInto(target)
  appendFileSync(join(target, '.npmrc'), COPY_LINKS)
  return fileSpec(OWN_FOLDER)
}

/**
 * What npm noted when it installed this copy, in a project or for npx. It notes nothing for a
 * global install.
 */
function recordedOrigin(): string | undefined {
  const modules = dirname(OWN_FOLDER)
  const lockfile = join(modules, '.package-lock.json')
  if (!existsSync(lockfile)) return undefined
  const entry = readJson<Lockfile>(lockfile).packages?.[`node_modules/${basename(OWN_FOLDER)}`]
  const { resolved = '', integrity = '' } = entry ?? {}
  // A git URL comes with its commit. A password in a URL must not get into a file that will be
  // committed.
  if (/^(git(\+\w+)?|https?):\/\//.test(resolved))
    return hasCredentials(resolved) ? undefined : resolved
  if (!resolved.startsWith('file:') || !integrity) return undefined
  const tarball = resolve(modules, '..', resolved.slice('file:'.length))
  return isUnchanged(tarball, integrity) ? fileSpec(tarball) : undefined
}

function hasCredentials(url: string): boolean {
  return /^(git\+)?https?:\/\/[^/]*@/.test(url)
}

function isUnchanged(tarball: string, integrity: string): boolean {
  if (!existsSync(tarball)) return false
  return integrity.includes(
    `sha512-${createHash('sha512').update(readFileSync(tarball)).digest('base64')}`,
  )
}

function fileSpec(path: string): string {
  return `file:${path.replaceAll(sep, '/')}`
}

/**
 * Packs a copy that has no scripts: they would build from a source that an installed Myelin lacks.
 */
function packInto(target: string): string {
  const copy = mkdtempSync(join(tmpdir(), 'myelin-pack-'))
  try {
    cpSync(OWN_FOLDER, copy, {
      recursive: true,
      filter: (path) => path !== join(OWN_FOLDER, 'node_modules'),
    })
    const manifest = { ...readJson(join(copy, 'package.json')), scripts: undefined }
    writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest, null, 2))
    // Under npx, npm's settings arrive as variables, and some of them would move or suppress the
    // tarball.
    const args = [
      'pack',
      '--loglevel=error',
      '--pack-destination=.',
      '--dry-run=false',
      '--global=false',
    ]
    const { error, stderr } = spawnSync('npm', args, {
      cwd: copy,
      encoding: 'utf8',
      shell: process.platform === 'win32',
    })
    const tarball = readdirSync(copy).find((name) => name.endsWith('.tgz'))
    if (!tarball) throw new Error(`"npm pack" of Myelin failed: ${error?.message ?? stderr.trim()}`)
    cpSync(join(copy, tarball), join(target, 'vendor', tarball))
    return `file:vendor/${tarball}`
  } finally {
    rmSync(copy, { recursive: true, force: true })
  }
}
