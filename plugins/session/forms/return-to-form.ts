import type { Context } from 'koa'
import { HttpError, prefersHtml } from '../../http/index.js'
import { Request } from '../../routing/index.js'
import { Sessions } from '../sessions.js'
import { isForm } from './csrf-filter.js'
import { keepFailedForm } from './failed-form.js'
import { valueAt } from './field-path.js'
import { SecretFields } from './secret-fields.js'

/** Sends a browser back to the form that was refused with a 422. Any other error is thrown on. */
export async function returnToForm(ctx: Context, error: unknown): Promise<void> {
  const { status, expose, errors, headers } = Object(error) as Partial<HttpError>
  if (status !== 422 || !expose || !errors || ctx.headerSent || !isBrowserForm(ctx)) throw error

  const secretFields = new SecretFields(Sessions.of(ctx).settings.secret_fields)
  const body = await Request.of(ctx).readBody()
  const messages = firstMessages(errors, body, secretFields)
  const page = referringPage(ctx)
  const form = page && { path: page.pathname, errors: messages, input: secretFields.omitFrom(body) }
  if (!form || !(await keepFailedForm(ctx, form))) {
    // An empty form would lose the input. The browser's history still has it.
    const faults = Object.entries(messages).map(([name, message]) => `${name} ${message}`.trim())
    const advice = `Go back to the form, which keeps what you typed, and correct this: ${faults.join('; ')}`
    const listed = Object.fromEntries(
      Object.entries(messages).map(([name, message]) => [name, [message]]),
    )
    throw new HttpError(422, advice, { errors: listed, headers, cause: error })
  }
  if (headers) ctx.set(headers)
  ctx.status = 303
  ctx.redirect(page.pathname + page.search)
}

function isBrowserForm(ctx: Context): boolean {
  return isForm(ctx) && prefersHtml(ctx)
}

function referringPage(ctx: Context): URL | undefined {
  const referer = ctx.get('Referer')
  // HTTP allows a bare path here. Browsers send none, but tests do.
  const page = URL.parse(referer, referer.startsWith('/') ? `http://${ctx.host}` : undefined)
  // As a Location, a path that starts with two slashes names another host.
  if (!page || !/^https?:$/.test(page.protocol) || page.pathname.startsWith('//')) return undefined
  const site = URL.parse(Sessions.of(ctx).server.settings.url ?? '')
  return page.host === ctx.host.toLowerCase() || page.host === site?.host ? page : undefined
}

function firstMessages(
  errors: Record<string, string[]>,
  body: unknown,
  secrets: SecretFields,
): Record<string, string> {
  const entries = Object.entries(errors).flatMap(([name, messages]) => {
    const [message] = [messages].flat().map(String)
    if (message === undefined) return []
    // Joi quotes a value that fails a pattern.
    const secret = name.split('.').some((key) => secrets.has(key)) && valueAt(body, name)
    return [[name, typeof secret === 'string' ? message.replaceAll(`"${secret}"`, '"…"') : message]]
  })
  return Object.fromEntries(entries)
}
