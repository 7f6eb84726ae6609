import { SafeHtml } from '../extensions.js'
import { withoutHidden } from '../views/view-context.js'

/**
 * What could end the element or start a comment in it, and the two line ends that old JavaScript
 * refuses in a string.
 */
const UNSAFE_IN_SCRIPT = /[<>&'\u2028\u2029]/g
const LINK_SCHEMES = ['http:', 'https:', 'mailto:', 'tel:']
/** Leads nowhere, in any browser. */
const DEAD_LINK = 'about:invalid'

/** JSON for the inside of a `<script>` element. */
export function scriptJson(value: unknown): SafeHtml {
  const json = JSON.stringify(value, (_, member) =>
    typeof member === 'bigint' ? `${member}` : withoutHidden(member),
  )
  const escape = (sign: string) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`
  return new SafeHtml((json ?? 'null').replace(UNSAFE_IN_SCRIPT, escape))
}

/**
 * A URL that cannot run code. It is parsed as a browser would, which skips tabs and leading control
 * characters.
 */
export function safeHref(value: unknown): string {
  const text = String(value ?? '')
  return LINK_SCHEMES.includes(URL.parse(text, 'https://relative.invalid')?.protocol ?? '')
    ? text
    : DEAD_LINK
}
