import { type QueryData, emptyQuery } from '../../query/query-data.js'
import type { ModelSchema } from '../../schema/model-schema.js'

/** What holds the data of a query while it is built. */
export class QueryBase {
  /** @internal */
  data: QueryData

  /** @internal */
  constructor(schema: ModelSchema) {
    this.data = emptyQuery(schema)
  }
}
