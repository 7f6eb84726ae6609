export default {
  transaction: false,
  async up(schema) {
    await schema.addColumn('notes', 'body', { type: 'text', nullable: true })
    throw new Error('The disk is full.')
  },
  down: (schema) => schema.dropColumn('notes', 'body'),
}
