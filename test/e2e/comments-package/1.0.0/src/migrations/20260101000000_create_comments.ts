import { defineMigration } from 'myelin/migrations'

export default defineMigration({
  up: (schema) =>
    schema.createTable('comments', {
      columns: { id: { type: 'int', primary: true, autoIncrement: true }, body: { type: 'text' } },
    }),
  down: (schema) => schema.dropTable('comments'),
})
