import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import ts from 'typescript'
import { project } from '../../support/project.js'

const SOURCE = `
import { Collection, Dto, DtoFactory } from ${JSON.stringify(fileURLToPath(new URL('../../../plugins/dto/index.js', import.meta.url)))}

const free = new DtoFactory('user.yaml').create()
free.address.city = 'Oslo'
free.fill({ anything: 1 }).fill({} as Record<string, unknown>)
export const name: string = free.username
new Dto().anything = new Collection(free.tags)
export class Loose extends Dto { shout(): string { return this.username.toUpperCase() } }

interface User { email: string; address: { city: string; zip: string } }
const user = new DtoFactory<User>('user.yaml').create()
user.fill({ address: { city: 'Oslo' } }).email = 'a@example.com'
export const base: Dto = user
// @ts-expect-error
user.emial = 'a@example.com'
// @ts-expect-error
user.fill({ emial: 'a@example.com' })
// @ts-expect-error
user.address.city = 5
export class Strict extends Dto<User> {
  // @ts-expect-error
  shout(): string { return this.emial }
}
`

test('an untyped DTO takes any field, and a typed one only its own', () => {
  const path = join(project({ 'use.ts': SOURCE }), 'use.ts')
  const program = ts.createProgram([path], {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    skipLibCheck: true,
  })
  const problems = program.getSemanticDiagnostics(program.getSourceFile(path))
  expect(
    problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n')),
  ).toEqual([])
}, 120_000)
