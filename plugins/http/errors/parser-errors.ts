import { HttpError } from './http-error.js'

interface LibraryError extends Error {
  status?: unknown
  body?: unknown
  code?: unknown
  httpCode?: unknown
}

/**
 * koa-body and multer blame a client without `expose`, which would make the answer a 500.
 * Gives an HttpError for such an error, and any other as it is.
 */
export function asRefusal(error: unknown): unknown {
  const { name, message, status, body, code, httpCode } = Object(error) as LibraryError
  const refusal = (answer: number, fault: string) =>
    new HttpError(answer, `${fault}: ${message}.`, { cause: error })

  // co-body, which koa-body and @koa/bodyparser use for JSON.
  if (name === 'SyntaxError' && status === 400 && typeof body === 'string') {
    return refusal(400, 'The body is not valid JSON')
  }
  // formidable. Its 501 is for an unknown transfer encoding.
  if (typeof code === 'number' && [400, 413, 415, 501].includes(httpCode as number)) {
    return refusal(httpCode === 501 ? 415 : (httpCode as number), 'The upload was refused')
  }
  if (name === 'MulterError') {
    const isTooLarge = String(code).startsWith('LIMIT_') && code !== 'LIMIT_UNEXPECTED_FILE'
    return refusal(isTooLarge ? 413 : 400, 'The upload was refused')
  }
  return error
}
