import { defineMigration } from 'myelin/migrations'

export default defineMigration({
  async up(schema) {
    await schema.createTable('users', {
      columns: {
        id: { type: 'int', primary: true, autoIncrement: true },
        name: { type: 'string' },
        email: { type: 'string' },
        password_hash: { type: 'string' },
        token_digest: { type: 'string', nullable: true },
      },
      indexes: [
        { columns: ['email'], unique: true },
        { columns: ['token_digest'], unique: true },
      ],
    })
    await schema.createTable('posts', {
      columns: {
        id: { type: 'int', primary: true, autoIncrement: true },
        title: { type: 'string' },
        body: { type: 'text' },
        author_id: { type: 'int' },
        created_at: { type: 'datetime' },
        updated_at: { type: 'datetime' },
      },
      indexes: [{ columns: ['author_id'] }],
      foreignKeys: [
        { column: 'author_id', references: { table: 'users', column: 'id' }, onDelete: 'cascade' },
      ],
    })
    await schema.createTable('tags', {
      columns: {
        id: { type: 'int', primary: true, autoIncrement: true },
        name: { type: 'string' },
      },
      indexes: [{ columns: ['name'], unique: true }],
    })
    await schema.createTable('post_tag', {
      columns: {
        post_id: { type: 'int', primary: true },
        tag_id: { type: 'int', primary: true },
      },
      indexes: [{ columns: ['tag_id'] }],
      foreignKeys: [
        { column: 'post_id', references: { table: 'posts', column: 'id' }, onDelete: 'cascade' },
        { column: 'tag_id', references: { table: 'tags', column: 'id' }, onDelete: 'cascade' },
      ],
    })
  },
  async down(schema) {
    await schema.dropTable('post_tag')
    await schema.dropTable('tags')
    await schema.dropTable('posts')
    await schema.dropTable('users')
  },
})
