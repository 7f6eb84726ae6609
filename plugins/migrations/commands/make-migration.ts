import { relative } from 'node:path'
import type { Command, CommandContext } from '../../cli/index.js'
import { writeMigration } from '../runner/migration-file.js'

export class MakeMigrationCommand implements Command {
  readonly name = 'make:migration'
  readonly description = 'Write an empty migration'
  readonly arguments = '<name>'

  run({ app, args: [name], output }: CommandContext): void {
    const path = writeMigration(app, name, {
      up: ["// await schema.addColumn('posts', 'summary', { type: 'text', nullable: true })"],
      down: ["// await schema.dropColumn('posts', 'summary')"],
    })
    output.line(`Created ${relative(app.root, path)}`)
  }
}
