import { join } from 'node:path'
import { BelongsTo, Column, Model, Table } from 'myelin/orm'
import ts from 'typescript'
import { LATE_MEMBERS } from '../../../../plugins/orm/model/instance/late-members.js'
import { eachDatabase } from '../../../support/databases.js'
import { REPOSITORY } from '../../../support/process.js'
import { project } from '../../../support/project.js'

const RELEASED = 'constructor fill save update delete destroy load relation isStored isDirty toJSON'
const gained = Object.getOwnPropertyNames(Model.prototype).filter(
  (name) => !RELEASED.split(' ').includes(name),
)

/** A model of the table "things", which `declare` decorates by hand. */
function thing(declare, options = {}) {
  class Thing extends Model {}
  Column({ type: 'string', nullable: true })(Thing.prototype, 'title')
  declare(Thing)
  return Table('things', options)(Thing)
}

test('every method that Model has gained is listed', () => {
  expect(gained).toContain('refresh')
  expect(LATE_MEMBERS).toEqual(expect.arrayContaining(gained))
})

test('a column still cannot hide a released method, or one of the model', () => {
  const column = (name) => (Thing) => Column({ type: 'int' })(Thing.prototype, name)
  expect(() => thing(column('save'))).toThrow('would hide a method')
  const both = (Thing) => {
    Thing.prototype.refresh = () => {}
    column('refresh')(Thing)
  }
  expect(() => thing(both)).toThrow('would hide a method')
})

eachDatabase(
  (context) => {
    describe.each(gained)('%s', (name) => {
      test.each([false, true])('as a column, with hidden: %s', async (hidden) => {
        const Thing = thing(({ prototype }) =>
          Column({ type: 'string', default: 'none', hidden })(prototype, name),
        )
        await context.reset([Thing])
        expect(new Thing()[name]).toBeUndefined()
        expect((await Thing.create({}))[name]).toBe('none')
        const partial = await Thing.select('id').first()
        expect([partial[name], partial.isDirty()]).toEqual([undefined, false])
        await partial.update({ [name]: 'set' })
        expect((await Thing.first())[name]).toBe('set')
      })

      test('as a key that no @Column declares', async () => {
        const Thing = thing(() => {}, { primaryKey: name })
        await context.reset([Thing])
        expect((await Thing.create({}))[name]).toBe(1)
      })

      test('as a relation', async () => {
        const Thing = thing((Own) => {
          Column({ type: 'int', nullable: true })(Own.prototype, 'otherId')
          BelongsTo(() => Thing, { foreignKey: 'otherId' })(Own.prototype, name)
        })
        await context.reset([Thing])
        const { id } = await Thing.create({ [name]: await Thing.create({ title: 'first' }) })
        expect((await Thing.with(name).find(id))[name].title).toBe('first')
      })

      test('as an alias', async () => {
        const Thing = thing(() => {})
        await context.reset([Thing])
        await Thing.create({ title: 'a' })
        const found = await Thing.select('id', `title as ${name}`).first()
        expect(found.toJSON()).toEqual({ id: 1, [name]: 'a' })
        await expect(Thing.select('title as save').first()).rejects.toThrow('has its own "save"')
      })

      test('as a method, which Myelin never calls', async () => {
        const calls = []
        const Thing = thing(({ prototype }) => (prototype[name] = () => calls.push(name)))
        await context.reset([Thing])
        await (await (await Thing.create({})).update({ title: 'a' })).destroy()
        await expect(Thing.select(`title as ${name}`).first()).rejects.toThrow('has its own')
        expect(calls).toEqual([])
      })
    })
  },
  { only: ['sqlite'] },
)

test('the compiler objects to the declaration alone, and types the rest as before', () => {
  const declarations = gained.flatMap((name) => [
    `class Column_${name} extends Model { declare ${name}: string }`,
    `class Method_${name} extends Model { ${name}(times: number) { return times } }`,
  ])
  const uses = gained.flatMap((name) => [
    `(await Column_${name}.where('${name}', 'x').firstOrFail()).${name}.trim();`,
    `await (await Column_${name}.create({ ${name}: 'x' })).update({ ${name}: 'y' });`,
    `(await Method_${name}.findOrFail(1)).${name}(2).toFixed();`,
  ])
  const lines = [
    `import { Model, type Query } from ${JSON.stringify(join(REPOSITORY, 'plugins/orm/index.js'))}`,
    `const first = async (query: Query): Promise<Model<unknown> | null> => query.first()`,
    ...declarations,
    ...uses,
  ]
  const folder = project({ 'use.ts': lines.join('\n'), 'package.json': '{ "type": "module" }' })
  const path = join(folder, 'use.ts')
  const options = { strict: true, module: ts.ModuleKind.NodeNext, experimentalDecorators: true }
  const program = ts.createProgram([path], { ...options, skipLibCheck: true })
  const file = program.getSourceFile(path)
  const lineOf = ({ start }) => lines[file.getLineAndCharacterOfPosition(start).line]
  expect([...new Set(program.getSemanticDiagnostics(file).map(lineOf))]).toEqual(declarations)
}, 120_000)
