import { MyelinError } from '../../../kernel/index.js'
import type { Command, CommandContext } from '../../cli/index.js'
import { Database, type DialectName } from '../../orm/index.js'
import { Schema } from '../schema.js'

const DIALECTS: DialectName[] = ['sqlite', 'postgres', 'mysql']

export class DbDumpCommand implements Command<{ dialect?: string }> {
  readonly name = 'db:dump'
  readonly description = 'Print the SQL that creates the tables of the models'
  readonly options = {
    '--dialect <dialect>': `one of ${DIALECTS.join(', ')}; the configured one by default`,
  }

  async run({
    app: { container },
    options,
    output,
  }: CommandContext<{ dialect?: string }>): Promise<void> {
    const given = options.dialect ?? container.get(Database).dialect.name
    const dialect = DIALECTS.find((name) => name === given)
    if (!dialect) {
      throw new MyelinError(
        'E_MIGRATION_USAGE',
        `--dialect is "${given}". Use one of ${DIALECTS.join(', ')}.`,
      )
    }
    for (const statement of await container.get(Schema).sql(dialect)) output.line(`${statement};`)
  }
}
