import { STATUS_CODES } from 'node:http'

export interface HttpErrorOptions extends ErrorOptions {
  headers?: Record<string, string>
  /** Messages by the path of the field at fault. */
  errors?: Record<string, string[]>
}

/** Throw it to answer with an error status. Below 500, the client sees the message. */
export class HttpError extends Error {
  readonly expose: boolean
  readonly headers: HttpErrorOptions['headers']
  readonly errors: HttpErrorOptions['errors']

  constructor(
    readonly status: number,
    message = STATUS_CODES[status],
    options: HttpErrorOptions = {},
  ) {
    super(message, options)
    this.name = new.target.name
    this.expose = status < 500
    this.headers = options.headers
    this.errors = options.errors
  }
}
