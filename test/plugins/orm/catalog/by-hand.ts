/** Empties the database, and runs SQL as someone would who has never heard of Myelin. */
export async function byHand(context, ...statements) {
  await context.reset()
  for (const sql of statements.flat()) await context.db.raw(sql)
}

export const idsOf = async (query) => (await query.get()).map(({ id }) => id)

/** An auto-increment key, by dialect. */
export const SERIAL = {
  sqlite: 'id INTEGER PRIMARY KEY',
  postgres: 'id BIGSERIAL PRIMARY KEY',
  mysql: 'id BIGINT AUTO_INCREMENT PRIMARY KEY',
}
