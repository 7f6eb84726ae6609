import { join, resolve } from 'node:path'
import { readText } from '../../../../kernel/index.js'
import { createFile } from '../../create-file.js'
import type { Output } from '../../output.js'
import { STARTER, inNewFolder, writeManifest } from '../../project/new-project.js'
import { managerInUse } from '../../project/package-manager.js'
import { OWN_FOLDER } from '../../project/packages.js'
import { readJson } from '../../project/project.js'
import { type PluginNames, exampleFiles } from './plugin-package-files.js'

/**
 * Without a `src`, whatever lies in `dist` is loaded, so the build of a deleted file must not be
 * packed.
 */
const CLEAN = `node -e "fs.rmSync('dist', { recursive: true, force: true })"`

/** Writes the package `myelin-<id>`, in a new folder of that name in the working directory. */
export function makePackage(names: PluginNames, output: Output): void {
  const name = `myelin-${names.id}`
  const target = resolve(name)
  const dependency = inNewFolder(target, 'E_MAKE', () => {
    const files = {
      ...exampleFiles(names),
      'tsconfig.json': readText(join(STARTER, 'tsconfig.json')),
    }
    for (const [path, text] of Object.entries(files)) createFile(join(target, path), text)
    return writeManifest(target, manifestOf(name), 'devDependencies')
  })
  const manager = managerInUse()
  output.line(`Created ${target}, with Myelin from ${dependency}\n\nNext:`)
  output.line(`  cd ${name}\n  ${manager} install\n  ${manager} test`)
}

function manifestOf(name: string) {
  const { version, engines } = readJson(join(OWN_FOLDER, 'package.json'))
  const tools = readJson<{ devDependencies: Record<string, string> }>(
    join(STARTER, 'package.json'),
  ).devDependencies
  return {
    name,
    version: '0.1.0',
    description: 'A plugin for Myelin',
    keywords: ['myelin-plugin'],
    type: 'module',
    engines,
    exports: { '.': { types: './dist/index.d.ts', default: './dist/index.js' } },
    files: ['dist', 'config', 'resources', 'public'],
    scripts: {
      build: `${CLEAN} && tsc --declaration`,
      prepack: 'npm run build',
      test: 'npm run build && node --test',
    },
    // A package manager would fetch a required peer from the registry, where the name is not ours.
    peerDependencies: { myelin: `^${version}` },
    peerDependenciesMeta: { myelin: { optional: true } },
    devDependencies: { '@types/node': tools['@types/node'], typescript: tools.typescript },
  }
}
