import fc from 'fast-check'
import { Model } from 'myelin/orm'
import ts from 'typescript'
import { nameClasses } from '../../../../plugins/migrations/pull/naming/class-names.js'
import { Members } from '../../../../plugins/migrations/pull/naming/members.js'
import { Inflector, isUsualColumn } from '../../../../plugins/migrations/pull/naming/words.js'
import { snakeCase } from '../../../../plugins/orm/schema/naming.js'

const PIECES = [...'aAbB_ 1$.-/ßİé名😀\u0301\u200d', 'id', 'ID', 'save', 'Date', 'users', 'User']
const name = fc.array(fc.constantFrom(...PIECES), { maxLength: 4 }).map((each) => each.join(''))
const names = fc.uniqueArray(name, { maxLength: 12 })

const isIdentifier = (text) => ts.isIdentifierText(text, ts.ScriptTarget.ES2023)
const expectDistinct = (list) => expect([...new Set(list)]).toEqual(list)

let inflector
beforeAll(async () => (inflector = await Inflector.load()))

test.each([
  ['people', 'Person'],
  ['order_statuses', 'OrderStatus'],
  ['address', 'Address'],
  ['media', 'Media'],
  ['quota', 'Quota'],
  ['caches', 'Cache'],
  ['APIKeys', 'ApiKey'],
  ['ORDER_LINES', 'OrderLine'],
  ['con', 'ConRecord'],
])('the table %s gives the class %s', (table, className) => {
  const classes = nameClasses([table], { classes: [], files: [] }, inflector)
  expect(classes.get(table).className).toBe(className)
})

test('any tables get classes and files of their own', () => {
  fc.assert(
    fc.property(names, (tables) => {
      const given = [...nameClasses(tables, { classes: [], files: ['User'] }, inflector).values()]
      expectDistinct(['Date', ...given.map(({ className }) => className)])
      expectDistinct(['user', ...given.map(({ file }) => file.toLowerCase())])
      for (const { className, file } of given) {
        expect(className).toMatch(/^\P{Ll}/u)
        expect(isIdentifier(className)).toBe(true)
        expect(file).not.toMatch(/[./\\\s]/)
      }
    }),
  )
})

test('any columns get properties of their own, which lead back to them', () => {
  fc.assert(
    fc.property(names, (columns) => {
      const members = new Members(columns)
      expectDistinct(columns.flatMap((each) => [...new Set([each, members.propertyOf(each)])]))
      for (const column of columns) {
        const property = members.propertyOf(column)
        expect(isIdentifier(property) && !(property in Model.prototype)).toBe(true)
        if (isUsualColumn(property, column)) expect(snakeCase(property)).toBe(column)
      }
    }),
    { numRuns: 300 },
  )
})
