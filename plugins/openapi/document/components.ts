import { Joi, MyelinError, messageOf } from '../../../kernel/index.js'
import {
  type DtoCatalog,
  DtoFactory,
  type Field,
  type JsonSchema,
  JsonSchemas,
} from '../../dto/index.js'

type Side = 'input' | 'output'

/** Standard JSON Schema, which Joi, Zod and ArkType implement. */
interface Convertible {
  '~standard'?: { jsonSchema?: Record<Side, (options: object) => JsonSchema> }
}

const text = { type: 'string' }
const VALIDATION_PROBLEM = {
  type: 'object',
  properties: {
    type: text,
    title: text,
    status: { type: 'integer' },
    detail: text,
    errors: {
      type: 'object',
      description: 'Messages by the path of the field',
      additionalProperties: { type: 'array', items: text },
    },
  },
  required: ['type', 'title', 'status'],
}

/** The named schemas of one document. */
export class Components {
  readonly #schemas = new JsonSchemas('#/components/schemas/')
  #problem: string | undefined

  constructor(
    private readonly catalog: DtoCatalog,
    private readonly warn: (message: string) => void,
  ) {}

  get all(): Record<string, JsonSchema> {
    return Object.fromEntries(this.#schemas.definitions)
  }

  get validationProblem(): JsonSchema {
    return {
      $ref: (this.#problem ??= this.#schemas.define('ValidationProblem', () => VALIDATION_PROBLEM)),
    }
  }

  ofField(field: Field): JsonSchema {
    return this.#schemas.of(field)
  }

  /** The schema of a DTO or a validator. One that cannot describe itself allows anything. */
  of(source: unknown, side: Side, user: { name: string; origin: string }): JsonSchema {
    if (typeof source === 'string') return this.ofField(this.catalog.factory(source).field)
    if (source instanceof DtoFactory) return this.ofField(source.field)
    const standard = (source as Convertible | null)?.['~standard']
    // Joi 17 is no Standard Schema.
    if (!standard && !Joi.isSchema(source, { legacy: true })) {
      throw new MyelinError('E_OPENAPI', 'expected the name of a DTO, a DTO factory or a schema.')
    }
    try {
      if (!standard?.jsonSchema)
        throw new Error('its library does not implement Standard JSON Schema')
      const options = { target: 'draft-2020-12', libraryOptions: { unrepresentable: 'any' } }
      return this.#adopt(standard.jsonSchema[side](options), user.name)
    } catch (error) {
      this.warn(
        `${user.origin}: a schema is missing from the OpenAPI document: ${messageOf(error)}`,
      )
      return {}
    }
  }

  /** What a reference leads to. Any other schema is itself. */
  resolve(schema: JsonSchema): JsonSchema {
    const { definitions, prefix } = this.#schemas
    return (
      (typeof schema.$ref === 'string' && definitions.get(schema.$ref.slice(prefix.length))) ||
      schema
    )
  }

  /**
   * In the document, `#` is no longer the schema, so one that refers to its own parts moves to the
   * components.
   */
  #adopt(foreign: JsonSchema, name: string): JsonSchema {
    const json = JSON.stringify({ ...foreign, $schema: undefined, $id: undefined })
    if (!json.includes('"$ref":"#')) return JSON.parse(json)
    const relocate = (home: string) => JSON.parse(json.replaceAll('"$ref":"#', `"$ref":"${home}`))
    return { $ref: this.#schemas.define(name, relocate) }
  }
}
