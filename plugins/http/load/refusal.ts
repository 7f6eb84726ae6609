import type { IncomingMessage, ServerResponse } from 'node:http'
import { plainErrorPage } from '../errors/error-page.js'
import { RETRY_AFTER_SECONDS } from './errors.js'

const PROBLEM = { type: 'about:blank', title: 'Service Unavailable', status: 503 }

function answerOf(type: string, body: string) {
  const headers = {
    'Content-Type': type,
    'Content-Length': body.length,
    'Retry-After': RETRY_AFTER_SECONDS,
  }
  return { headers, body }
}

const AS_PAGE = answerOf('text/html; charset=utf-8', plainErrorPage(PROBLEM))
const AS_JSON = answerOf('application/problem+json', JSON.stringify(PROBLEM))

/**
 * Answers 503 with no context and no middleware, since refusing must cost far less than serving.
 */
export function sendRefusal(request: IncomingMessage, response: ServerResponse): void {
  const { headers, body } = request.headers.accept?.startsWith('text/html') ? AS_PAGE : AS_JSON
  response.writeHead(PROBLEM.status, headers).end(body)
}
