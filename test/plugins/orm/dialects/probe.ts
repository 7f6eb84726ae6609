import { createTableSql } from '../../../../plugins/orm/tables/table-sql.js'

/** A table with one column `v` of this definition, used through nothing but the dialect. */
export async function probe(db, definition) {
  const { dialect } = db
  const column = { name: 'v', nullable: true, ...definition }
  const run = (write) => {
    const values = []
    const sql = write((value) => dialect.placeholder(values.push(value)))
    return db.execute(sql, values)
  }
  const decode = dialect.decoder(column) ?? ((raw) => raw)
  const read = async (rest = () => 'ORDER BY id') => {
    const { rows } = await run(
      (bind) => `SELECT ${dialect.readable(column, 'v')} AS r FROM probe ${rest(bind)}`,
    )
    return rows.map(([raw]) => (raw === null ? null : decode(raw)))
  }

  await run(() => 'DROP TABLE IF EXISTS probe')
  const id = { name: 'id', type: 'int', autoIncrement: true }
  const table = {
    name: 'probe',
    columns: [id, column],
    primaryKey: ['id'],
    indexes: [],
    foreignKeys: [],
  }
  for (const sql of createTableSql(dialect, table)) await run(() => sql)

  return {
    column,
    run,
    read,
    async fill(values) {
      await run(() => 'DELETE FROM probe')
      await run((bind) => {
        return `INSERT INTO probe (v) VALUES ${values.map((value) => `(${bind(dialect.encode(column, value))})`)}`
      })
    },
    where: (operator, value) =>
      read((bind) => `WHERE ${dialect.compare(column, 'v', operator, value, bind)} ORDER BY id`),
    whereIn: (values) =>
      read((bind) => `WHERE ${dialect.inList(column, 'v', values, bind)} ORDER BY id`),
    sorted: () => read(() => `ORDER BY ${dialect.sortable(column, 'v')}`),
    add: (amount) =>
      run((bind) => `UPDATE probe SET v = ${dialect.plus(column, 'v', amount, bind)}`),
    async aggregate(name) {
      const { readable, decode } = dialect.aggregate(name, column, 'v')
      const [[raw]] = (await run(() => `SELECT ${readable} AS r FROM probe`)).rows
      return raw === null ? null : decode(raw)
    },
  }
}
