import { MyelinError } from '../../../kernel/index.js'
import { HttpError } from '../../http/index.js'
import type { Request, RequestValidator, Route } from '../../routing/index.js'
import type { RequestDefinition } from '../definition/request-file.js'
import type { DtoCatalog } from '../catalog/dto-catalog.js'
import { isRecord } from '../records.js'
import { validateInput } from '../validation/validate-input.js'
import { headerErrors } from './headers.js'
import { declaredInputOf } from './input.js'
import { type Check, schemaCheck } from './schemas.js'
import { readFields } from './unread-field.js'

/** Gives each route with a `request` option its `request.dto`, or a 422. */
export class DtoRequestValidator implements RequestValidator {
  constructor(private readonly catalog: DtoCatalog) {}

  compile(route: Route): (request: Request) => unknown {
    const definition = this.catalog.requestOf(route)
    const check = definition ? definitionCheck(route, definition) : schemaCheck(route.request)
    if (!check) {
      const choices = 'the name of a request file, a DtoFactory, a Joi schema or a Standard Schema'
      throw new MyelinError('E_ROUTE', `${route.origin}: the "request" option must be ${choices}.`)
    }
    return async (request) => {
      const { dto, errors } = await check(request)
      if (errors) throw new HttpError(422, 'The input is not valid.', { errors })
      return definition ? dto : readFields(dto)
    }
  }
}

function definitionCheck(route: Route, { name, method, headers, field }: RequestDefinition): Check {
  if (method && method !== route.method && !(method === 'GET' && route.method === 'HEAD')) {
    const fault = `the route is ${route.method} ${route.path}, but its request file "${name}" has method: ${method}.`
    throw new MyelinError(
      'E_ROUTE',
      `${route.origin}: ${fault} Change one, or take the method out of the file.`,
    )
  }
  const wanted = Object.entries(headers)
  return (request) => {
    const input = declaredInputOf(request, field)
    const outcome = isRecord(input)
      ? validateInput(field, input)
      : { dto: undefined, errors: { '': ['must be an object'] } }
    const errors = headerErrors(request, wanted)
    return errors ? { dto: undefined, errors: { ...errors, ...outcome.errors } } : outcome
  }
}
