export default {
  up: (schema) => schema.addColumn('notes', 'title', { type: 'string', nullable: true }),
  down: (schema) => schema.dropColumn('notes', 'title'),
}
