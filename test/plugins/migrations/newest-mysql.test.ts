import { Migrator, Schema } from 'myelin/migrations'
import { BelongsTo, Column, Ddl, Model, Table } from 'myelin/orm'
import { DbDiffCommand } from '../../../plugins/migrations/commands/db-diff.js'
import { testApp } from '../../support/project.js'
import { ownServer, testWith } from '../../support/servers/index.js'

function shop(keyType, codeType) {
  @Table('customers')
  class Customer extends Model {
    @Column({ type: keyType }) declare id
    @Column({ type: 'string', unique: true }) declare name
  }
  @Table('orders')
  class Order extends Model {
    @Column({ type: keyType }) declare customerId
    @Column({ type: codeType }) declare code
    @Column({ type: 'decimal', precision: 20, scale: 2 }) declare total
    @Column({ type: 'enum', values: ['new', 'paid'], default: 'new' }) declare state
    @Column({ type: 'json' }) declare lines
    @Column({ type: 'datetime' }) declare placedAt
    @BelongsTo(() => Customer, { onDelete: 'cascade' }) declare customer
  }
  return { Customer, Order }
}

testWith('newestMysql')(
  'the newest MySQL diffs, migrates, serves models and rolls back',
  async () => {
    const { url } = await ownServer('newestMysql')
    const app = await testApp({}, { config: { plugins: { migrations: true }, database: { url } } })
    const migrator = app.container.get(Migrator)
    const diff = (models, options) => {
      app.container.get(Schema).tables = async () => Ddl.tablesOf(Object.values(models))
      return new DbDiffCommand().run({ app, args: ['change'], options, output: { line() {} } })
    }

    const first = shop('int', 'string')
    await diff(first, {})
    expect(await migrator.migrate()).toHaveLength(1)
    await diff(first, { check: true })
    const customer = await first.Customer.create({ name: 'Zoë 😀' })
    const values = {
      total: '4999847412109375.01',
      lines: [{ n: 1 }],
      placedAt: new Date(1_800_000_000_123),
    }
    const order = await first.Order.create({ customerId: customer.id, code: '007', ...values })
    await order.update({ state: 'paid' })

    const second = shop('bigint', 'int')
    await diff(second, { allowDestructive: true })
    await migrator.migrate()
    await diff(second, { check: true })
    const found = await second.Order.query().with('customer').first()
    expect(found).toMatchObject({
      ...values,
      code: 7,
      state: 'paid',
      customer: { id: '1', name: 'Zoë 😀' },
    })

    await migrator.rollback()
    expect(await first.Order.find(order.id)).toMatchObject({ ...values, customerId: 1, code: '7' })
    await (await first.Customer.find(customer.id)).destroy()
    expect(await first.Order.query().count()).toBe(0)
    expect(await migrator.rollback({ steps: 'all' })).toHaveLength(1)
  },
  120_000,
)
