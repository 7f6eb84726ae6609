import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { MyelinError, messageOf } from '../../../kernel/index.js'
import type { Command, CommandContext } from '../../cli/index.js'
import type { OpenApi } from '../open-api.js'

export class ExportCommand implements Command<{ output?: string }> {
  readonly name = 'openapi:export'
  readonly description = 'Print the OpenAPI document, or write it to a file'
  readonly options = {
    '-o, --output <file>': 'write this file: YAML if it ends in .yaml or .yml, otherwise JSON',
  }

  constructor(private readonly openApi: OpenApi) {}

  async run({
    options: { output: file },
    output,
  }: CommandContext<{ output?: string }>): Promise<void> {
    const document = this.openApi.document()
    if (file === undefined) return output.json(document)
    const text = /\.ya?ml$/i.test(file)
      ? (await import('yaml')).stringify(document, { compat: 'yaml-1.1' })
      : `${JSON.stringify(document, null, 2)}\n`
    try {
      mkdirSync(dirname(file), { recursive: true })
      writeFileSync(file, text)
    } catch (cause) {
      throw new MyelinError('E_FILE', `${file} cannot be written: ${messageOf(cause)}`, { cause })
    }
    output.line(`Wrote ${file}.`)
  }
}
