import { MyelinError } from '../../../../kernel/index.js'
import type { Maker } from './maker.js'

/** The file, or the code that its decorators compile to, needs these for something else. */
const TAKEN = ['Column', 'Date', 'Model', 'Object', 'Reflect', 'String', 'Table']

export const modelMaker: Maker = {
  kind: 'model',
  description: 'Write a model',

  async plan(name, project) {
    if (!project.isTypeScript) {
      const reason =
        'a model is declared with decorators, which need TypeScript, and there is no tsconfig.json.'
      throw new MyelinError('E_MAKE', reason)
    }
    if (TAKEN.includes(name.className))
      throw name.refusal(`Its file needs the name ${name.className} itself.`)
    const { Utils } = await import('sequelize')
    const table = name.join('_', '_').replace(/[^_]+$/, (word) => Utils.pluralize(word))
    return {
      path: `${project.setting('database.model_paths') ?? 'src/models'}/${name.join()}.ts`,
      text: `import { Column, Model, Table } from 'myelin/orm'

@Table('${table}', { timestamps: true })
export class ${name.className} extends Model {
  @Column() declare name: string
  declare createdAt: Date
  declare updatedAt: Date
}
`,
      next: `Declare its columns, and then write its migration:\n  myelin db:diff create_${table}`,
    }
  },
}
