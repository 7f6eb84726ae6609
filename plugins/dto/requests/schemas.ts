import Joi from 'joi'
import type { Request } from '../../routing/index.js'
import type { Field } from '../field.js'
import { MAX_ERRORS } from '../limits.js'
import { isRecord } from '../records.js'
import { inputOf, jsonOf, withoutValues } from './input.js'
import { type Issue, type Outline, misplacedText, shapeOf } from './text-shape.js'

/** Joi gathers every error or one. For a megabyte of wrong values, every error is over 200 MB. */
const MAX_BYTES_FOR_ALL_ERRORS = 64 * 1024
const JOI_OPTIONS = { stripUnknown: { objects: true }, errors: { label: false } } as const

type Result = { value?: unknown; issues?: readonly Issue[] }
export type Check = (request: Request) => Outcome | Promise<Outcome>
export type Outcome = { dto: unknown; errors?: Record<string, string[]> }

/** https://standardschema.dev */
interface Standard {
  validate(input: unknown): Result | Promise<Result>
  jsonSchema?: { input(options: object): Outline }
}

/** The check for a Joi schema or a Standard Schema. Undefined for anything else. */
export function schemaCheck(schema: unknown): Check | undefined {
  if (Joi.isSchema(schema, { legacy: true })) return joiCheck(schema)
  const standard = Object(schema)['~standard'] as Standard | undefined
  if (typeof standard?.validate !== 'function') return undefined
  const shape = standardShape(standard)
  return async (request) => outcomeOf(await standard.validate(inputOf(request, shape)))
}

function standardShape(standard: Standard): Field | undefined {
  try {
    const outline = standard.jsonSchema?.input({
      target: 'draft-2020-12',
      libraryOptions: { unrepresentable: 'any' },
    })
    return outline && objectShape(outline)
  } catch {
    // A schema that cannot describe itself gets text as it came.
    return undefined
  }
}

function objectShape(outline: Outline): Field | undefined {
  const shape = shapeOf(outline)
  return shape.properties && shape
}

function joiCheck(schema: Joi.Schema): Check {
  const outline = schema.describe() as Outline
  const [shape, fields] = [shapeOf(outline), objectShape(outline)]
  return async (request) => {
    const input = inputOf(request, fields)
    const { value, issues = [] } = await runJoi(schema, input, {
      ...JOI_OPTIONS,
      abortEarly: isLarge(request),
    })
    // Found afterwards, since turning Joi's conversion off would turn off trim(), lowercase() and
    // dates too.
    const all = [...issues, ...misplacedText(shape, withoutParameters(request))]
    return outcomeOf({ value, issues: all.length ? all : undefined })
  }
}

/** A form has at most `server.max_parameters` values, but JSON has as many as fit. */
function isLarge(request: Request): boolean {
  const { rawBody } = request.ctx.request as { rawBody?: Buffer }
  // Another body parser may keep no raw body.
  const bytes = rawBody?.length ?? request.ctx.request.length ?? Infinity
  return jsonOf(request) !== undefined && bytes > MAX_BYTES_FOR_ALL_ERRORS
}

function withoutParameters(request: Request): unknown {
  const json = jsonOf(request)
  return isRecord(json) ? { ...json, ...withoutValues(request.params) } : json
}

async function runJoi(
  schema: Joi.Schema,
  input: unknown,
  options: Joi.AsyncValidationOptions,
): Promise<Result> {
  try {
    return { value: await schema.validateAsync(input, options) }
  } catch (error) {
    if (isJoiError(error)) return { issues: error.details }
    // Joi overflows the stack when it gathers some hundred thousand errors.
    if (!options.abortEarly && Object(error).name === 'RangeError') {
      return runJoi(schema, input, { ...options, abortEarly: true })
    }
    throw error
  }
}

/** `Joi.isError()` knows only the errors of its own copy of Joi. */
function isJoiError(error: unknown): error is Joi.ValidationError {
  const { isJoi, details } = Object(error) as Partial<Joi.ValidationError>
  return isJoi === true && Array.isArray(details)
}

function outcomeOf({ value, issues }: Result): Outcome {
  if (!issues) return { dto: value }
  const errors = new Map<string, string[]>()
  for (const { path = [], message } of issues.slice(0, MAX_ERRORS)) {
    const key = path.map((step) => String(typeof step === 'object' ? step.key : step)).join('.')
    errors.set(key, [...new Set([...(errors.get(key) ?? []), message])])
  }
  return { dto: undefined, errors: Object.fromEntries(errors) }
}
