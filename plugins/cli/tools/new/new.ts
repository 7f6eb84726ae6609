import { randomBytes } from 'node:crypto'
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { basename, join, relative, resolve } from 'node:path'
import { MyelinError, messageOf } from '../../../../kernel/index.js'
import { OWN_FOLDER } from '../../project/packages.js'
import { readJson } from '../../project/project.js'
import type { Tool } from '../tool.js'
import { dependOnOwnCopy } from './dependency.js'

const STARTER = join(OWN_FOLDER, 'app-template')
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
const LONGEST_PACKAGE_NAME = 214

export const newTool: Tool = {
  name: 'new',
  description: 'Create an application from the starter',
  arguments: '<directory>',

  run({ args: [directory], output }) {
    const target = resolve(directory)
    if (existsSync(target) && (!statSync(target).isDirectory() || readdirSync(target).length)) {
      throw new MyelinError(
        'E_NEW',
        `${target} exists, and is not an empty folder. Choose another.`,
      )
    }
    const dependency = inNewFolder(target, () => writeApplication(target))
    output.line(`Created ${target}, with Myelin from ${dependency}\n\nNext:`)
    if (target !== process.cwd())
      output.line(`  cd ${/^[\w./-]+$/.test(directory) ? directory : `"${directory}"`}`)
    const manager = process.env.npm_config_user_agent?.startsWith('pnpm/') ? 'pnpm' : 'npm'
    output.line(`  ${manager} install\n  ${manager} start`)
  },
}

/** If `fill` fails, nothing stays that would be in the way of another try. */
function inNewFolder<T>(target: string, fill: () => T): T {
  let created: string | undefined
  try {
    created = mkdirSync(target, { recursive: true })
    return fill()
  } catch (cause) {
    const written = existsSync(target) ? readdirSync(target).map((name) => join(target, name)) : []
    for (const path of created ? [created] : written) rmSync(path, { recursive: true, force: true })
    throw new MyelinError('E_NEW', `cannot create ${target}: ${messageOf(cause)}`, { cause })
  }
}

/** Gives the dependency on Myelin. */
function writeApplication(target: string): string {
  cpSync(STARTER, target, {
    recursive: true,
    filter: (path) => !NOT_COPIED.includes(relative(STARTER, path)),
  })
  const manifest = readJson<{ dependencies?: object; allowScripts?: object }>(
    join(STARTER, 'package.json'),
  )
  const myelin = dependOnOwnCopy(target)
  const own = {
    ...manifest,
    name: packageName(target),
    // Myelin's `prepare` script builds it from git or a folder. npm warns of it even in a tarball, where it never runs.
    allowScripts: { ...manifest.allowScripts, [myelin]: true },
    dependencies: { ...manifest.dependencies, myelin },
  }
  writeFileSync(join(target, 'package.json'), `${JSON.stringify(own, null, 2)}\n`)
  if (myelin.startsWith('git')) allowPnpmToBuild(target, myelin)
  // npm leaves this file out of a tarball, so the starter cannot bring it.
  writeFileSync(join(target, '.gitignore'), GITIGNORE.join('\n'))
  writeFileSync(join(target, '.env'), `SESSION_SECRET=${randomBytes(32).toString('hex')}\n`, {
    mode: 0o600,
  })
  return myelin
}

/** pnpm knows a git dependency by its name, URL and commit together. The starter's list of them ends its file. */
function allowPnpmToBuild(target: string, spec: string): void {
  appendFileSync(
    join(target, 'pnpm-workspace.yaml'),
    `  ${JSON.stringify(`myelin@${spec}`)}: true\n`,
  )
}

function packageName(folder: string): string {
  const plain = basename(folder).normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase()
  const name = (plain.match(/[a-z\d]+([._][a-z\d]+)*/g) ?? ['app'])
    .join('-')
    .slice(0, LONGEST_PACKAGE_NAME)
  return name === 'myelin' ? 'myelin-app' : name
}
