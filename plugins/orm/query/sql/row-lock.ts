/**
 * Ends a SELECT of one table, so that other writers of its rows wait. SQLite has one writer at a
 * time. PostgreSQL's weaker lock lets others go on adding rows that refer to these.
 */
export const ROW_LOCK = { sqlite: '', postgres: ' FOR NO KEY UPDATE', mysql: ' FOR UPDATE' }
