export { precisionOf, scaleOf } from '../dialects/codecs/decimal.js'
export { dialectOf } from '../dialects/index.js'
export { lengthOf } from '../dialects/codecs/values.js'
export { isModelClass } from '../model/decorators.js'
export { shapeOf } from '../schema/column.js'
export { checkDescription, checkTable } from './check-table.js'
export {
  columnSql,
  defaultSql,
  enumCheckSql,
  enumValuesSql,
  expressionSql,
  generatedSql,
  isNow,
  literalSql,
  needsEnumCheck,
  typeSql,
} from './column-sql.js'
export { checkEnumTypes, createEnumTypeSql, withEnumType } from './enum-types.js'
export { columnsOf, keyEnds } from './foreign-keys.js'
export { MAX_NAME_BYTES, constraintName, indexName } from './names.js'
export { createSchemaSql, withoutExistingSchemas } from './schemas.js'
export {
  addForeignKeySql,
  checkSql,
  createIndexSql,
  createTableSql,
  createTablesSql,
  foreignKeySql,
} from './table-sql.js'
export { databaseNameOf, tableNamesOf, tablesOf } from './tables-of.js'
