import type { ConfigEntry } from './config.js'
import type { Environment } from './environment.js'
import type { Findings } from './yaml/check.js'
import { isPlainObject } from './yaml/node.js'

/**
 * A whole value that a shell, Compose or a CI service was meant to replace: `${name}`, `${{ name
 * }}`, `$(command)`.
 */
const WHOLE = /^\$(\{[a-z_][\w.]*(:?[-?+=:].*)?\}|\{\{.+\}\}|\([a-z_<][\w-]*( .*)?\))$/i
/**
 * The same within a value, such as a URL. These are narrower, since a real password may hold any
 * sign.
 */
const PARTS = [
  /\$\{[A-Z][A-Z\d_]+(\}|:?[-?])/,
  /\$\([A-Z][A-Z\d_]+\)/,
  /\$\([a-z][a-z\d]+ /,
  /^`[a-z][a-z\d]+ .*`$/,
]
/** `$NAME` as the whole value, or as the password of a URL. */
const BARE = /^\$([A-Z][A-Z\d_]+)$|:\$([A-Z][A-Z\d_]+)@/

/**
 * Adds an error for each secret that is a reference to a variable or a command, and a warning for
 * any other key.
 */
export function findUnexpanded(
  entries: ConfigEntry[],
  environment: Environment,
  findings: Findings,
): void {
  for (const { key, value, origin, variable, secret } of entries) {
    const isVerbatim =
      origin === 'default' || origin === 'boot option' || origin.endsWith(`(${variable}_FILE)`)
    if (isVerbatim) continue
    const isReference = (text: string) =>
      WHOLE.test(text) || (secret && holdsReference(text, environment))
    if (!textsIn(value).some(isReference)) continue
    const fault = `${origin}: ${key} holds a reference such as \${NAME} or $(command), which Myelin does not expand.`
    const remedy = `Set ${variable} to the value itself, or ${variable}_FILE to a file that holds it.`
    findings[secret ? 'errors' : 'warnings'].push(`${fault} ${remedy}`)
  }
}

function holdsReference(text: string, environment: Environment): boolean {
  if (PARTS.some((part) => part.test(text))) return true
  const name = BARE.exec(text)?.slice(1).find(Boolean)
  // `$UPER_SECRET` could be a password. The name of a variable that is set, or one of three words,
  // is none.
  return name !== undefined && (environment.get(name) !== undefined || name.split('_').length > 2)
}

function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value.trim()]
  return Array.isArray(value) || isPlainObject(value) ? Object.values(value).flatMap(textsIn) : []
}
