import { existsSync, readdirSync, statSync } from 'node:fs'
import { basename, join, resolve } from 'node:path'
import { type Application, MyelinError } from '../../../kernel/index.js'
import { createFile } from '../../cli/index.js'

const LONGEST_NAME = 100

/** Writes a migration that sorts after every dated one, from the lines of its two bodies. Gives its absolute path. */
export function writeMigration(
  app: Application,
  name: string,
  bodies: { up: string[]; down: string[] },
): string {
  const folder = resolve(app.root, app.config.get('migrations.path') as string)
  const extension = existsSync(join(app.root, 'tsconfig.json')) ? 'ts' : 'js'
  const words = wordsOf(name)
  const lines = [
    "import { defineMigration } from 'myelin/migrations'",
    '',
    'export default defineMigration({',
    ...method('up', bodies.up),
    ...method('down', bodies.down),
    '})',
    '',
  ]
  const path = join(folder, `${nextStamp(folder)}_${words}.${extension}`)
  createFile(path, lines.join('\n'))
  return path
}

function wordsOf(name: string): string {
  const words = name.trim().replace(/([a-z\d])([A-Z])/g, '$1_$2')
  if (!/^[a-z\d][\w -]*$/i.test(words) || words.length > LONGEST_NAME) {
    const rule = `Use up to ${LONGEST_NAME} ASCII letters, digits, spaces, "-" and "_", such as create_posts.`
    throw new MyelinError(
      'E_MIGRATION_USAGE',
      `${JSON.stringify(name)} cannot name a migration. ${rule}`,
    )
  }
  return words.toLowerCase().replace(/[ -]+/g, '_')
}

/** The time in UTC, unless two are made in one second or a colleague's clock is ahead. */
function nextStamp(folder: string): number {
  const now = Number(new Date().toISOString().replace(/\D/g, '').slice(0, 14))
  const isFolder = existsSync(folder) && statSync(folder).isDirectory()
  const files = isFolder ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : []
  return files.reduce(
    (next, file) => Math.max(next, Number(/^\d{14}(?!\d)/.exec(basename(file))?.[0] ?? 0) + 1),
    now,
  )
}

function method(name: string, body: string[]): string[] {
  if (!body.length) return [`  async ${name}() {},`]
  return [`  async ${name}(schema) {`, ...body.map((line) => line && `    ${line}`), '  },']
}
