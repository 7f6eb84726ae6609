import type { LogRecord } from './record.js'

const CONTROL = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu

/** Keeps users' text from starting a line of its own or driving the terminal. */
function escapeControls(text: string): string {
  return text.replace(CONTROL, (sign) =>
    sign === '\n' ? '\\n' : `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

function word(value: unknown): string {
  return typeof value === 'string' && /^[\w.-]+$/.test(value) ? value : JSON.stringify(value)
}

/** Takes the stack out of `fields.err`, and leaves what the stack does not say, such as a code. */
function takeStack(fields: Record<string, unknown>): string[] {
  const { stack, type, message, ...rest } = Object(fields.err)
  if (typeof stack !== 'string' || !stack) return []
  if (typeof message === 'string' && !stack.includes(message))
    Object.assign(rest, { type, message })
  if (Object.keys(rest).length) fields.err = rest
  else delete fields.err
  return stack.split('\n')
}

/** One line for people, followed by the indented stack of an error. */
export function formatText({ time, level, msg = '', requestId, ...fields }: LogRecord): string {
  const trace = takeStack(fields).map((line) => `    ${line}`)
  const pairs = Object.entries(fields).map(
    ([name, value]) => `${word(name)}=${JSON.stringify(value)}`,
  )
  const message = typeof msg === 'string' ? msg : JSON.stringify(msg)
  const words = [
    time,
    level.toUpperCase().padEnd(5),
    requestId && `[${word(requestId)}]`,
    message,
    ...pairs,
  ]
  return [words.filter(Boolean).join(' '), ...trace].map(escapeControls).join('\n')
}

/** One line of JSON. JSON.stringify alone lets through the controls above ASCII. */
export function formatJson(record: LogRecord): string {
  return escapeControls(JSON.stringify(record))
}
