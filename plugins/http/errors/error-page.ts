import type { Context } from 'koa'
import { token } from '../../../kernel/index.js'

/** An RFC 9457 problem. */
export interface Problem {
  type: string
  title: string
  status: number
  detail?: string
  errors?: Record<string, string[]>
  /** On server errors, to find the log lines by. */
  requestId?: string
  /** Only when NODE_ENV is `development`. */
  stack?: string
}

/** Extension point: renders the HTML for a problem, or gives undefined to pass. */
export interface ErrorPage {
  render(problem: Problem, ctx: Context): string | undefined | Promise<string | undefined>
}
export const ErrorPage = token<ErrorPage>('ErrorPage')

function element(tag: string, text: string | undefined): string {
  return text
    ? `<${tag}>${text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`)}</${tag}>\n`
    : ''
}

export function plainErrorPage({
  status,
  title,
  detail,
  errors = {},
  requestId,
  stack,
}: Problem): string {
  const faults = Object.entries(errors).map(([path, messages]) =>
    element('li', `${path}: ${[messages].flat().join(' ')}`),
  )
  return [
    '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n',
    '<meta name="viewport" content="width=device-width, initial-scale=1">\n',
    element('title', `${status} ${title}`),
    element('h1', `${status} ${title}`),
    element('p', detail),
    faults.length ? `<ul>\n${faults.join('')}</ul>\n` : '',
    element('p', requestId && `Request ${requestId}`),
    element('pre', stack),
    '</html>\n',
  ].join('')
}
