import { MyelinError } from '../../../kernel/index.js'

/** A page number, size or cursor that makes no sense. These come from clients, so it is a 400. */
export class PageError extends MyelinError {
  readonly status = 400
  readonly expose = true

  /** @internal */
  constructor(message: string) {
    super('E_PAGE', message)
  }
}
