import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { MyelinError, messageOf } from '../../../kernel/index.js'
import { dependOnOwnCopy } from './own-copy.js'
import { OWN_FOLDER } from './packages.js'

export const STARTER = join(OWN_FOLDER, 'app-template')

/**
 * Fills a folder that is absent or empty. If `fill` fails, nothing stays that would be in the way
 * of another try.
 */
export function inNewFolder<T>(target: string, code: `E_${string}`, fill: () => T): T {
  if (existsSync(target) && (!statSync(target).isDirectory() || readdirSync(target).length)) {
    throw new MyelinError(code, `${target} exists, and is not an empty folder. Choose another.`)
  }
  let created: string | undefined
  try {
    created = mkdirSync(target, { recursive: true })
    return fill()
  } catch (cause) {
    const written = existsSync(target) ? readdirSync(target).map((name) => join(target, name)) : []
    for (const path of created ? [created] : written) rmSync(path, { recursive: true, force: true })
    throw new MyelinError(code, `cannot create ${target}: ${messageOf(cause)}`, { cause })
  }
}

/**
 * Writes the package.json of `target`, with the running Myelin under `field`. Gives that
 * dependency's spec.
 */
export function writeManifest(
  target: string,
  manifest: Record<string, unknown>,
  field: 'dependencies' | 'devDependencies',
): string {
  const myelin = dependOnOwnCopy(target)
  const own = {
    ...manifest,
    // Myelin's `prepare` script builds it from git or a folder. npm warns of it even in a tarball,
    // where it never runs.
    allowScripts: { ...(manifest.allowScripts as object), [myelin]: true },
    [field]: { ...(manifest[field] as object), myelin },
  }
  writeFileSync(join(target, 'package.json'), `${JSON.stringify(own, null, 2)}\n`)
  if (myelin.startsWith('git')) allowPnpmToBuild(target, myelin)
  return myelin
}

/**
 * pnpm knows a git dependency by its name, URL and commit together. The starter's list of them ends
 * its file.
 */
function allowPnpmToBuild(target: string, spec: string): void {
  const file = join(target, 'pnpm-workspace.yaml')
  const heading = existsSync(file) ? '' : 'allowBuilds:\n'
  appendFileSync(file, `${heading}  ${JSON.stringify(`myelin@${spec}`)}: true\n`)
}
