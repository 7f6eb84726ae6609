import { defineMigration } from 'myelin/migrations'

export default defineMigration({
  up: (schema) => schema.addColumn('comments', 'likes', { type: 'int', default: 0 }),
  down: (schema) => schema.dropColumn('comments', 'likes'),
})
