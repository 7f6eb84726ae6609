import { relative } from 'node:path'
import type { Command, CommandContext } from '../../cli/index.js'
import { DATABASE_OPTION, type DatabaseOption, chosenDatabase } from '../named-databases.js'
import { rootToWriteIn, writeMigration } from '../runner/migration-file.js'

interface Options extends DatabaseOption {
  plugin?: string
}

export class MakeMigrationCommand implements Command<Options> {
  readonly name = 'make:migration'
  readonly description = 'Write an empty migration'
  readonly arguments = '<name>'
  readonly options = {
    '--plugin <name>': 'write it in this plugin, and not in the application',
    ...DATABASE_OPTION,
  }

  run({ app, args: [name], options, output }: CommandContext<Options>): void {
    // It throws for a name that is not set up.
    chosenDatabase(app, options.database)
    const source = {
      up: ["// await schema.addColumn('posts', 'summary', { type: 'text', nullable: true })"],
      down: ["// await schema.dropColumn('posts', 'summary')"],
    }
    const path = writeMigration(
      app,
      rootToWriteIn(app, options.plugin),
      name,
      source,
      options.database,
    )
    output.line(`Created ${relative(app.root, path)}`)
  }
}
