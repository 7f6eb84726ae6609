import type { Application } from '../../../kernel/index.js'
import { type ErrorHandler, HttpError } from '../../http/index.js'
import { UniqueConstraintError } from '../errors/unique-constraint-error.js'
import { fieldsAtFault } from './fields-at-fault.js'

/** Answers a unique violation as invalid input, if the request has a field for its columns. */
export function uniqueViolationHandler(app: Application): ErrorHandler {
  return {
    async handle(error, ctx, next) {
      if (!(error instanceof UniqueConstraintError) || !app.hasPlugin('routing')) return next(error)
      const request = (await import('../../routing/index.js')).Request.of(ctx)
      // Once the answer has begun, the error can only be logged.
      const fields = ctx.headerSent
        ? []
        : fieldsAtFault(error, [() => request.body, () => request.query])
      if (fields.length === 0) return next(error)
      const errors = Object.fromEntries(fields.map((field) => [field, ['is already taken']]))
      return next(new HttpError(422, 'The input is not valid.', { errors, cause: error }))
    },
  }
}
