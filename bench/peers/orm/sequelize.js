import { DataTypes, Sequelize } from 'sequelize'
import { POOL_SIZE } from './data.js'

const { DATE, INTEGER, STRING, TEXT } = DataTypes

// Sequelize appends its time zone to SQLite's text, which already ends in Z here.
DataTypes.sqlite.DATE.parse = (text) => new Date(text)

export function connect(url) {
  const sequelize = new Sequelize(url, {
    logging: false,
    pool: { max: POOL_SIZE, idle: 60_000 },
    define: { timestamps: false, underscored: true },
  })
  const columns = {
    title: STRING,
    body: TEXT,
    status: STRING,
    views: INTEGER,
    authorId: INTEGER,
    createdAt: DATE(3),
  }
  const User = sequelize.define('user', { name: STRING, email: STRING })
  const Post = sequelize.define('post', columns)
  const Draft = sequelize.define('draft', columns)
  const author = Post.belongsTo(User, { as: 'author', foreignKey: 'authorId' })
  return {
    find: (id) => Post.findByPk(id),
    list: (limit) => Post.findAll({ order: ['id'], limit }),
    listWithAuthors: (limit) => Post.findAll({ include: author, order: ['id'], limit }),
    insert: (rows) => Draft.bulkCreate(rows, { returning: ['id'] }),
  }
}
