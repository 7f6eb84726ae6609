import { realpathSync } from 'node:fs'
import Module from 'node:module'
import { join, relative } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Options } from '@swc/core'
import { MyelinError } from '../../../kernel/index.js'
import type { BuildLayout } from '../project/build-layout.js'
import { OWN_FOLDER, findInstalled } from '../project/packages.js'
import type { Project } from '../project/project.js'
import type { CompilerSettings } from './compiler.js'
import { registerSyncHooks } from './sync-hooks.js'

const TARGETS_THAT_ASSIGN_FIELDS = /^es([356]|201\d|202[01])$/i
/** It warns of them with DEP0205. */
const FIRST_NODE_WITHOUT_ASYNC_HOOKS = 26

/** Why the application's TypeScript cannot run as it is, if it cannot. */
export function obstacleToSource(project: Project): MyelinError | undefined {
  if (!project.isModule) {
    return new MyelinError(
      'E_NOT_BUILT',
      'only ES modules run without a build. Set "type": "module" in package.json.',
    )
  }
  if (findSwc(project)) return undefined
  const advice = 'Run: npm install --save-dev @swc/core'
  return new MyelinError(
    'E_MISSING_PACKAGE',
    `running TypeScript needs the package @swc/core. ${advice}`,
  )
}

/** From now on, this process can import the application's TypeScript. */
export function registerLoader(project: Project, layout: BuildLayout): void {
  const obstacle = obstacleToSource(project)
  if (obstacle) throw obstacle
  // Node knows modules by their real paths.
  const urlOf = (folder: string) =>
    pathToFileURL(join(realpathSync(project.root), relative(project.root, folder), '/'))
  const settings: CompilerSettings = {
    swc: findSwc(project)!,
    options: swcOptions(layout),
    rootDir: urlOf(layout.rootDir).href,
    outDir: urlOf(layout.outDir).href,
  }
  process.setSourceMapsEnabled(true)
  if (parseInt(process.versions.node) >= FIRST_NODE_WITHOUT_ASYNC_HOOKS) registerSyncHooks(settings)
  else Module.register('./async-hooks.js', import.meta.url, { data: settings })
}

/** The application's own comes first: a Myelin that is linked to it does not see its packages. */
function findSwc({ root }: Project): string | undefined {
  return findInstalled('@swc/core', root) ?? findInstalled('@swc/core', OWN_FOLDER)
}

/** What makes the code behave as that of tsc does. */
function swcOptions({ options }: BuildLayout): Options {
  const {
    experimentalDecorators = false,
    emitDecoratorMetadata = false,
    verbatimModuleSyntax = false,
  } = options
  return {
    swcrc: false,
    sourceMaps: 'inline',
    module: { type: 'es6' },
    jsc: {
      target: 'es2022',
      parser: { syntax: 'typescript', decorators: true },
      experimental: { keepImportAttributes: true },
      keepClassNames: true,
      transform: {
        ...(experimentalDecorators ? { legacyDecorator: true } : { decoratorVersion: '2022-03' }),
        decoratorMetadata: emitDecoratorMetadata,
        useDefineForClassFields:
          options.useDefineForClassFields ?? !TARGETS_THAT_ASSIGN_FIELDS.test(options.target ?? ''),
        verbatimModuleSyntax,
      },
    },
  }
}
