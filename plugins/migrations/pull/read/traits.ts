import type { Database } from '../../../orm/index.js'
import type { InspectedTable } from '../../inspect/index.js'
import { select } from '../../inspect/inspector.js'

const POSTGRES = `SELECT CASE WHEN relkind = 'p' THEN 'its partitions' END,
    (SELECT 'its inheritance from ' || string_agg(inhparent::regclass::text, ', ')
      FROM pg_inherits WHERE inhrelid = pg_class.oid),
    (SELECT string_agg('the rule "' || rulename || '"', ', ') FROM pg_rewrite WHERE ev_class = pg_class.oid)
  FROM pg_class WHERE oid = $1::text::regclass`
const MYSQL = `SELECT CASE WHEN create_options LIKE '%partitioned%' THEN 'its partitions' END AS partitions,
    CASE WHEN engine <> 'InnoDB' THEN CONCAT('the engine ', engine) END AS other_engine,
    CASE WHEN table_type = 'SYSTEM VERSIONED' THEN 'its system versioning' END AS versioning
  FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = ?`

/** In words, what sets a table apart as a whole. No model can say any of it. */
export async function traitsOf(db: Database, table: InspectedTable): Promise<string[]> {
  const { dialect } = db
  if (dialect.name === 'sqlite')
    return [...(table.strict ? ['STRICT'] : []), ...(table.withoutRowid ? ['WITHOUT ROWID'] : [])]
  const rows = await (dialect.name === 'mysql'
    ? select<(string | null)[]>(db, MYSQL, table.name)
    : select<(string | null)[]>(db, POSTGRES, dialect.quoteTable(table.name)))
  return rows.flat().filter((trait) => trait !== null)
}
