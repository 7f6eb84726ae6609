import { eachDatabase } from '../../../support/databases.js'
import { harness, int, model, optional, string } from './harness.js'

const key = { ...int, primary: true, autoIncrement: false }

eachDatabase(
  (context) => {
    const { run, expectNoDrift, roundTrip } = harness(context)

    test('a key of two columns stays when the model names one', async () => {
      await run(
        'create table parts (order_id int not null, line_no int not null, primary key (order_id, line_no))',
      )
      const orderId = { ...int, primary: true }
      await expectNoDrift([model('parts', { orderId, lineNo: int })])
      await expectNoDrift([model('parts', { orderId })])
      await roundTrip([model('parts', { orderId, lineNo: int, note: optional(int) })])
      await run('insert into parts (order_id, line_no) values (1, 1), (1, 2)')
      await expect(run('insert into parts (order_id, line_no) values (1, 2)')).rejects.toThrow(
        'E_UNIQUE',
      )
    })

    const types = {
      sqlite: ['time'],
      postgres: ['citext', 'inet', 'time', 'interval'],
      mysql: ['time', "set('a','text')"],
    }
    test.each(types[context.name])('a string matches %s', async (type) => {
      if (type === 'citext') await run('create extension if not exists citext')
      await run(`create table items (id int not null primary key, item ${type} not null)`)
      await expectNoDrift([model('items', { id: key, item: string() })])
    })

    if (context.name !== 'mysql') return
    test("a bool's default matches that of a bit", async () => {
      await run("create table items (id int primary key, done bit(1) not null default b'0')")
      const items = (done) => [model('items', { id: key, done: { type: 'bool', ...done } })]
      await expectNoDrift(items({ default: false }))
      await expectNoDrift(items({}))
      await roundTrip(items({ default: true }))
    })
  },
  { models: false },
)
