import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { type Application, MyelinError, messageOf, readText } from '../../../kernel/index.js'
import type { Command, CommandContext } from '../../cli/index.js'
import { Router } from '../../routing/index.js'
import { DtoCatalog } from '../catalog/dto-catalog.js'
import { HEADER, declarationsOf } from '../schemas/declarations.js'

const FILE = 'src/myelin.generated.ts'

export class TypesCommand implements Command<{ check?: boolean }> {
  readonly name = 'types'
  readonly description = `Write the types of DTOs, requests and routes to ${FILE}`
  readonly options = { '--check': 'fail if that file is missing or stale, and leave it as it is' }

  run({ app, options, output }: CommandContext<{ check?: boolean }>): void {
    const path = app.path(FILE)
    const wanted = declarationsFor(app)
    const current = existsSync(path) ? readText(path, FILE) : undefined
    if (current === wanted) return output.line(`${FILE} is up to date.`)
    if (options.check) {
      throw new MyelinError(
        'E_TYPES_STALE',
        `${FILE} is ${current ? 'stale' : 'missing'}. Run "myelin types".`,
      )
    }
    if (current && !current.includes(HEADER)) {
      throw new MyelinError(
        'E_FILE',
        `${FILE} was not written by "myelin types". Move or remove it.`,
      )
    }
    try {
      mkdirSync(dirname(path), { recursive: true })
      writeFileSync(path, wanted)
    } catch (cause) {
      throw new MyelinError('E_FILE', `${FILE} cannot be written: ${messageOf(cause)}`, { cause })
    }
    output.line(`Wrote ${FILE}.`)
  }
}

function declarationsFor(app: Application): string {
  const catalog = app.container.get(DtoCatalog)
  return declarationsOf({
    dtos: catalog.dtos(),
    requests: new Map([...catalog.requests()].map(([name, { field }]) => [name, field])),
    routes: app.hasPlugin('routing') ? app.container.get(Router).routes : [],
  })
}
