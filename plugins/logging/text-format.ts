const CONTROL = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu

/** Keeps users' text from starting a line of its own or driving the terminal. */
function escapeControls(text: string): string {
  return text.replace(CONTROL, (sign) =>
    sign === '\n' ? '\\n' : `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

/** One line for people, followed by the indented stack of an error. */
export function formatText(record: Record<string, unknown>): string {
  const { time, level, msg = '', requestId, ...fields } = record
  const stack = (fields.err as { stack?: unknown } | undefined)?.stack
  if (stack) delete fields.err
  const pairs = Object.entries(fields).map(([name, value]) => `${name}=${JSON.stringify(value)}`)
  const words = [time, String(level).toUpperCase().padEnd(5), requestId && `[${requestId}]`, msg, ...pairs]
  const trace = stack ? String(stack).split('\n') : []
  return [words.filter(Boolean).join(' '), ...trace.map((line) => `    ${line}`)].map(escapeControls).join('\n')
}
