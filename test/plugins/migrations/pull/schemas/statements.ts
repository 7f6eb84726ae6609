/**
 * Makes a schema's statements for one dialect. `write` gets `by(sqlite, postgres, mysql)`, which
 * picks one, and gives SQL in which a statement ends with a semicolon at the end of a line. Names
 * are in double quotes, which become backticks on MySQL, and `~` in a string stands for that quote.
 */
export function schema(write) {
  return (dialect) => {
    const by = (sqlite, postgres = sqlite, mysql = postgres) =>
      ({ sqlite, postgres, mysql })[dialect]
    const sql = write(by)
    return (dialect === 'mysql' ? sql.replaceAll('"', '`') : sql)
      .replaceAll('~', '"')
      .split(/;$/m)
      .filter((statement) => statement.trim())
  }
}
