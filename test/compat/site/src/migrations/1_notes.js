export default {
  up: (schema) => schema.createTable('notes', { columns: { id: { type: 'int', primary: true } } }),
  down: (schema) => schema.dropTable('notes'),
}
