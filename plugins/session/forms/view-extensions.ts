import { type HelperCall, SafeHtml, type ViewData, type ViewHelper } from '../../mvc/index.js'
import type { Request } from '../../routing/index.js'
import { FLASH } from '../fields.js'
import { Session } from '../session.js'
import { Visit } from '../visit.js'
import { readFailedForm } from './failed-form.js'
import { valueAt } from './field-path.js'

const METHODS = ['POST', 'PUT', 'PATCH', 'DELETE']

export const VIEW_DATA: ViewData[] = [
  { name: 'csrfToken', value: (request: Request) => Session.of(request).csrfToken() },
  { name: 'flash', value: flash },
  { name: 'errors', value: errors },
]

export const VIEW_HELPERS: ViewHelper[] = [
  {
    name: 'csrfField',
    call: ({ request }) => request && hiddenField('_csrf', Session.of(request).csrfToken()),
  },
  { name: 'methodField', call: methodField, pure: true },
  { name: 'old', call: old },
]

/** Undefined when there is none, for `{{#if @flash}}`. */
function flash(request: Request): object | undefined {
  const names = [...Visit.of(request.ctx).fields.keys()].filter((name) => name.startsWith(FLASH))
  const keys = names.map((name) => name.slice(FLASH.length))
  return keys.length
    ? Object.fromEntries(keys.map((key) => [key, Session.of(request).flashed(key)]))
    : undefined
}

function errors({ ctx }: Request): object | undefined {
  const messages = readFailedForm(ctx)?.errors
  if (!messages) return undefined
  // A form has one place for `tags`, and none for `tags.2`. Hidden from {{#each}}, which would list
  // the message twice.
  const shown = { ...messages }
  for (const [path, value] of Object.entries(messages)) {
    const [field] = path.split('.')
    if (!Object.hasOwn(shown, field)) Object.defineProperty(shown, field, { value })
  }
  return shown
}

function old({ args: [name, fallback], request }: HelperCall): unknown {
  if (typeof name !== 'string')
    throw new Error('old takes the name of a field in quotes, as in {{old "title"}}.')
  return valueAt(request && readFailedForm(request.ctx)?.input, name) ?? fallback
}

function methodField({ args }: HelperCall): SafeHtml {
  const method = String(args[0]).toUpperCase()
  if (METHODS.includes(method)) return hiddenField('_method', method)
  throw new Error(
    `methodField takes one of ${METHODS.join(', ')} in quotes, but got ${String(args[0])}.`,
  )
}

/** Only for values that need no escaping. */
function hiddenField(name: string, value: string): SafeHtml {
  return new SafeHtml(`<input type="hidden" name="${name}" value="${value}">`)
}
