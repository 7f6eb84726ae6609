import { relative } from 'node:path'
import type { Command, CommandContext } from '../../cli/index.js'
import { rootToWriteIn, writeMigration } from '../runner/migration-file.js'

interface Options {
  plugin?: string
}

export class MakeMigrationCommand implements Command<Options> {
  readonly name = 'make:migration'
  readonly description = 'Write an empty migration'
  readonly arguments = '<name>'
  readonly options = { '--plugin <name>': 'write it in this plugin, and not in the application' }

  run({ app, args: [name], options, output }: CommandContext<Options>): void {
    const path = writeMigration(app, rootToWriteIn(app, options.plugin), name, {
      up: ["// await schema.addColumn('posts', 'summary', { type: 'text', nullable: true })"],
      down: ["// await schema.dropColumn('posts', 'summary')"],
    })
    output.line(`Created ${relative(app.root, path)}`)
  }
}
