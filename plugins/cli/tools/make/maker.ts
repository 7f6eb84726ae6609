import { existsSync, realpathSync } from 'node:fs'
import { dirname, extname } from 'node:path'
import { MyelinError } from '../../../../kernel/index.js'
import { createFile } from '../../create-file.js'
import { type Project, isWithin } from '../../project/project.js'
import type { Tool } from '../tool.js'
import { Name } from './name.js'

/** Two files that differ only in one of these would hide each other. */
const ALIKE = [
  ['.ts', '.js', '.mts', '.mjs', '.cts', '.cjs'],
  ['.yaml', '.yml'],
]

export interface Plan {
  /** From the application's root. */
  path: string
  text: string
  /** Texts by path, for files that are written too unless they exist. */
  companions?: Record<string, string>
  /** What is left for the user to do. */
  next?: string
}

/** One `make:<kind>` command. */
export interface Maker {
  kind: string
  description: string
  /** Whether `PostController` and `Post` name the same thing. */
  dropsKind?: boolean
  plan(name: Name, project: Project): Plan | Promise<Plan>
}

export function toolFor(maker: Maker): Tool {
  return {
    name: `make:${maker.kind}`,
    description: maker.description,
    arguments: '<name>',

    async run({ project, args: [typed], output }) {
      project.assertExists()
      const { path, text, companions, next } = await maker.plan(
        new Name(typed, maker.kind, maker.dropsKind),
        project,
      )
      for (const fault of project.faults)
        console.error(`Warning: folders named in this file are not used: ${fault}`)
      const missing = Object.entries(companions ?? {}).filter(
        ([other]) => !existsSync(project.path(other)),
      )
      const files = [[path, text], ...missing].map(([file, content]) => [
        project.path(file),
        content,
      ])
      for (const [file] of files) checkPlace(project, file)
      for (const [file, content] of files) {
        createFile(file, content)
        output.line(`Created ${project.display(file)}`)
      }
      if (next) output.line(next)
    },
  }
}

/** The extension under which the application can load an ES module. */
export function extensionIn(project: Project): string {
  if (project.isTypeScript) return 'ts'
  return project.isModule ? 'js' : 'mjs'
}

function checkPlace(project: Project, path: string): void {
  let existing = dirname(path)
  while (!existsSync(existing)) existing = dirname(existing)
  const homes = [project.root, project.configDirectory].filter(existsSync)
  if (!homes.some((home) => isWithin(realpathSync(home), realpathSync(existing)))) {
    throw new MyelinError(
      'E_MAKE',
      `${path} lies outside the application. Check the folder in the config.`,
    )
  }
  const extension = extname(path)
  const others = ALIKE.find((group) => group.includes(extension)) ?? []
  const taken = others.map((other) => path.slice(0, -extension.length) + other).find(existsSync)
  if (taken)
    throw new MyelinError(
      'E_FILE',
      `${project.display(taken)} exists already, and is left as it is.`,
    )
}
