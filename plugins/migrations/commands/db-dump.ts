import { MyelinError } from '../../../kernel/index.js'
import type { Command, CommandContext } from '../../cli/index.js'
import type { DialectName } from '../../orm/index.js'
import { DATABASE_OPTION, type DatabaseOption, on, chosenDatabase } from '../named-databases.js'
import { Schema } from '../schema.js'

interface Options extends DatabaseOption {
  dialect?: string
}

const DIALECTS: DialectName[] = ['sqlite', 'postgres', 'mysql']

export class DbDumpCommand implements Command<Options> {
  readonly name = 'db:dump'
  readonly description = 'Print the SQL that creates the tables of the models'
  readonly options = {
    '--dialect <dialect>': `one of ${DIALECTS.join(', ')}; the configured one by default`,
    ...DATABASE_OPTION,
  }

  async run({ app, options, output }: CommandContext<Options>): Promise<void> {
    const db = chosenDatabase(app, options.database)
    const given = options.dialect ?? db.dialect.name
    const dialect = DIALECTS.find((name) => name === given)
    if (!dialect) {
      throw new MyelinError(
        'E_MIGRATION_USAGE',
        `--dialect is "${given}". Use one of ${DIALECTS.join(', ')}.`,
      )
    }
    const schema = on(app.container.get(Schema), options.database)
    for (const statement of await schema.sql(dialect)) output.line(`${statement};`)
  }
}
