import { randomBytes } from 'node:crypto'
import { cpSync, writeFileSync } from 'node:fs'
import { basename, join, relative, resolve } from 'node:path'
import { STARTER, inNewFolder, writeManifest } from '../project/new-project.js'
import { managerInUse } from '../project/package-manager.js'
import { readJson } from '../project/project.js'
import type { Tool } from './tool.js'

/** What running an application leaves in its folder. */
const GATHERED = ['node_modules', 'dist', 'coverage', 'storage', 'cache', '.env']
const NOT_COPIED = [...GATHERED, 'package-lock.json']
const GITIGNORE = [
  'node_modules/',
  '/dist/',
  '/coverage/',
  '/storage/',
  '/cache/',
  '.env',
  '*.log',
  '',
]
const MAX_NAME_CHARACTERS = 214

export const newTool: Tool = {
  name: 'new',
  description: 'Create an application from the starter',
  arguments: '<directory>',

  run({ args: [directory], output }) {
    const target = resolve(directory)
    const dependency = inNewFolder(target, 'E_NEW', () => writeApplication(target))
    output.line(`Created ${target}, with Myelin from ${dependency}\n\nNext:`)
    if (target !== process.cwd())
      output.line(`  cd ${/^[\w./-]+$/.test(directory) ? directory : `"${directory}"`}`)
    const manager = managerInUse()
    output.line(`  ${manager} install\n  ${manager} start`)
  },
}

/** Gives the dependency on Myelin. */
function writeApplication(target: string): string {
  cpSync(STARTER, target, {
    recursive: true,
    filter: (path) => !NOT_COPIED.includes(relative(STARTER, path)),
  })
  const manifest = { ...readJson(join(STARTER, 'package.json')), name: packageName(target) }
  const myelin = writeManifest(target, manifest, 'dependencies')
  // npm leaves this file out of a tarball, so the starter cannot bring it.
  writeFileSync(join(target, '.gitignore'), GITIGNORE.join('\n'))
  writeFileSync(join(target, '.env'), `SESSION_SECRET=${randomBytes(32).toString('hex')}\n`, {
    mode: 0o600,
  })
  return myelin
}

function packageName(folder: string): string {
  const plain = basename(folder).normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase()
  const name = (plain.match(/[a-z\d]+([._][a-z\d]+)*/g) ?? ['app'])
    .join('-')
    .slice(0, MAX_NAME_CHARACTERS)
  return name === 'myelin' ? 'myelin-app' : name
}
