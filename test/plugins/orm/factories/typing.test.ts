import { join } from 'node:path'
import ts from 'typescript'
import { REPOSITORY } from '../../../support/process.js'
import { project } from '../../../support/project.js'

const from = (path) => JSON.stringify(join(REPOSITORY, path))
const IMPORTS = [
  `import { type Factory, type FactoryValues, defineFactory } from ${from('plugins/orm/index.js')}`,
  `import { Post, User, posts, profiles, tags, users } from ${from('test/plugins/orm/factories/site.js')}`,
]

const RIGHT = [
  `const user: User = await users.state('admin', 'robot').with({ secret: 'x' }).create({ role: 'admin' })`,
  `const many: Post[] = await posts.createMany(2, ({ index }) => ({ title: index.toFixed(), author: user }))`,
  `await users.makeMany(2); await users.make(async () => ({ role: 'member', profile: null }))`,
  `await users.create({ profile: profiles, posts: [many[0], ...posts.with({ tags: tags.times(2) }).times(2)] })`,
  `const some: FactoryValues<User> = { name: 'x' }; await users.create(some)`,
  `const a: Factory<User, 'x'> = defineFactory(User, () => ({ posts: [b] }), { states: { x: { role: 'admin' } } })`,
  `defineFactory(User, {}, { states: { a: ({ index }) => ({ name: index.toFixed(), role: 'admin' }) } })`,
  `const b = defineFactory(Post, () => ({ author: a.state('x') }))`,
]

const WRONG = [
  `users.state('admn')`,
  `posts.state('admin')`,
  `users.create({ nmae: 'x' })`,
  `users.create({ name: 'x', psots: [] })`,
  `users.create({ role: 'owner' })`,
  `users.create({ save: 1 })`,
  `users.with({ name: 1 })`,
  `users.createMany(2, ({ index }) => ({ name: 'x', nmae: index }))`,
  `users.make(async () => ({ name: 'x', nmae: 'x' }))`,
  `users.create({ posts })`,
  `posts.create({ author: tags })`,
  `posts.create({ tags: users.times(1) })`,
  `defineFactory(User, { name: 'x', nmae: 'x' })`,
  `defineFactory(User, ({ sequence }) => ({ name: 'x', nmae: sequence }))`,
  `defineFactory(User, {}, { states: { a: { name: 'x' }, b: { name: 'x', rol: 'admin' } } })`,
  `defineFactory(User, {}, { states: { z: { role: 'admin' }, a: ({ index }) => ({ name: 'x', rol: index }) } })`,
]

test('misspelt states, columns and relations do not compile', () => {
  const lines = [...IMPORTS, ...RIGHT, ...WRONG]
  const file = join(project({ 'use.ts': lines.join('\n') }), 'use.ts')
  const { config } = ts.readConfigFile(join(REPOSITORY, 'tsconfig.json'), ts.sys.readFile)
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, REPOSITORY)
  const program = ts.createProgram([file], { ...options, noUnusedLocals: false })
  const source = program.getSourceFile(file)!
  const faulty = program
    .getSemanticDiagnostics(source)
    .map(({ start }) => lines[source.getLineAndCharacterOfPosition(start!).line])
  expect([...new Set(faulty)]).toEqual(WRONG)
}, 120_000)
