import type { ModelSchema } from '../schema/model-schema.js'
import type { RelationSchema } from '../schema/relation.js'

/** The relations along a path such as `author.profile`. An unknown name throws. */
export function resolvePath(schema: ModelSchema, path: string): RelationSchema[] {
  const steps: RelationSchema[] = []
  for (const name of String(path).split('.'))
    steps.push((steps.at(-1)?.target ?? schema).relation(name))
  return steps
}
