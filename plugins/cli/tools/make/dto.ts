import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Project } from '../../project/project.js'
import type { Maker } from './maker.js'

export const dtoMaker: Maker = {
  kind: 'dto',
  description: 'Write the definition of a DTO',
  dropsKind: true,

  plan: (name, project) => ({
    path: `${project.setting('dto.paths') ?? usualFolder(project)}/${name.join('_')}.yaml`,
    text: 'dto:\n  name: { type: string, required: true, length: { max: 255 } }\n',
    next: project.isTypeScript
      ? 'Declare its fields, and then write its type:\n  myelin types'
      : undefined,
  }),
}

/** The one that the application has, in whichever letter case. */
function usualFolder(project: Project): string {
  const parents = [project.configDirectory, project.path('src')].filter(existsSync)
  const folders = parents.flatMap((parent) => readdirSync(parent).map((name) => join(parent, name)))
  return (
    folders.find((folder) => /[\\/]dtos$/i.test(folder)) ?? join(project.configDirectory, 'Dtos')
  )
}
