import { join } from 'node:path'
import ts from 'typescript'
import { REPOSITORY } from '../../../support/process.js'
import { project } from '../../../support/project.js'

const MODELS = `
import { type CursorPage, Model, type UpsertResult } from ${JSON.stringify(join(REPOSITORY, 'plugins/orm/index.js'))}
class User extends Model { declare email: string; declare loginCount: number; declare friends: User[] }
declare const user: User
`

const RIGHT = [
  `const result: UpsertResult = await User.upsert([{ email: 'a', login_count: 1 }], { by: ['email'], update: ['loginCount'] })`,
  `const added: number = await User.insertOrIgnore([{ email: 'a' }], { by: ['email'] })`,
  `const saved: User = await User.updateOrCreate({ email: 'a' }, { loginCount: 1 })`,
  `const fresh: User = await user.refresh()`,
  `const old: string | undefined = user.previous('email')`,
  `class A extends User { afterSave() { return this.wasChanged('email') && this.previous('loginCount')?.toFixed() } }`,
  `const page: CursorPage<User> = await User.cursorPaginate()`,
  `const count: number = (await User.withCount('friends').cursorPaginate(page.nextCursor, '5')).data[0].friendsCount`,
]

const WRONG = [
  `User.upsert([{ emial: 'a' }], { by: ['email'] })`,
  `User.upsert([{ email: 1 }], { by: ['email'] })`,
  `User.upsert([], { by: ['emial'] })`,
  `User.upsert([], { by: ['email'], update: ['friends'] })`,
  `User.insertOrIgnore([], { by: ['email'], update: [] })`,
  `User.updateOrCreate({ email: 'a' }, { loginCuont: 1 })`,
  `user.previous('emial')`,
  `user.wasChanged('refresh')`,
  `const wrong: string | undefined = user.previous('loginCount')`,
  `class B extends User { afterSave() { return this.previous('emial') } }`,
  `class C extends User { afterSave() { return this.previous('email')?.toFixed() } }`,
]

test('the compiler knows the columns of upserts, previous values and cursor pages', () => {
  const source = [MODELS, ...RIGHT, ...WRONG].join('\n')
  const folder = project({ 'use.ts': source, 'package.json': '{ "type": "module" }' })
  const path = join(folder, 'use.ts')
  const options = { strict: true, module: ts.ModuleKind.NodeNext, experimentalDecorators: true }
  const program = ts.createProgram([path], { ...options, skipLibCheck: true })
  const file = program.getSourceFile(path)
  const lineOf = ({ start }) => source.split('\n')[file.getLineAndCharacterOfPosition(start).line]
  expect([...new Set(program.getSemanticDiagnostics(file).map(lineOf))]).toEqual(WRONG)
}, 120_000)
