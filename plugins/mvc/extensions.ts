import { token } from '../../kernel/index.js'
import type { Request } from '../routing/index.js'
import type { View } from './views/view.js'

/** Extension point: a kind of output. One with the name of a built-in format replaces it. */
export interface ViewFormat {
  name: string
  contentType: string
  /**
   * Such as `.md`, for a format whose pages are files. It then finds the file's text in
   * `view.source`.
   */
  extension?: string
  /** Whether the output is HTML that goes into a layout. */
  usesLayout?: boolean
  /** True if the output comes from the file alone, so that one cached copy serves for any data. */
  ignoresData?: boolean
  render(view: View): string | Buffer | Promise<string | Buffer>
}
export const ViewFormat = token<ViewFormat>('ViewFormat')

/** Extension point: a value that every template can read as `@name`. */
export interface ViewData {
  name: string
  /**
   * A function is called with the request when a template first reads the name, and may be async.
   */
  value: ((request: Request) => unknown) | object | string | number | boolean
}
export const ViewData = token<ViewData>('ViewData')

export interface HelperCall {
  args: unknown[]
  /** The `name=value` arguments. */
  hash: Record<string, unknown>
  /** Undefined when a view is rendered outside a request. */
  readonly request: Request | undefined
  /** Renders what a `{{#name}}…{{/name}}` call encloses. */
  block?: (context?: unknown) => string
  /** Renders the `{{else}}` part of such a call. */
  otherwise?: (context?: unknown) => string
}

/**
 * Extension point: a function that templates can call. Text that it returns is escaped, unless it
 * was called as a block.
 */
export interface ViewHelper {
  name: string
  /**
   * True if the same arguments always give the same result. Only then may a page that calls it be
   * cached.
   */
  pure?: boolean
  call(call: HelperCall): unknown
}
export const ViewHelper = token<ViewHelper>('ViewHelper')

/** Markup that templates print as it is. */
export class SafeHtml {
  constructor(readonly html: string) {}

  toHTML(): string {
    return this.html
  }

  toString(): string {
    return this.html
  }
}
