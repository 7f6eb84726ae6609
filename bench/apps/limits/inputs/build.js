export const list = (count, item) => Array.from({ length: count }, (_, index) => item(index))

/** As many units as fit in `size` characters. A unit is text, or a function of its index. */
export function fill(size, unit, separator = '') {
  if (typeof unit === 'string') {
    return (unit + separator)
      .repeat(size / (unit.length + separator.length))
      .slice(0, -separator.length || undefined)
  }
  const units = []
  for (let used = 0; ;) {
    const next = unit(units.length)
    used += next.length + separator.length
    if (used > size) return units.join(separator)
    units.push(next)
  }
}

/**
 * The bytes of a request, with the status that it must get. Each character of `body` stands for one
 * byte.
 */
export function request({ path = '/read', headers = {}, body, status = 200 }) {
  const content = Buffer.from(body ?? '', 'latin1')
  const length =
    body === undefined || headers['Transfer-Encoding'] ? {} : { 'Content-Length': content.length }
  const lines = Object.entries({ Host: 'localhost', ...headers, ...length }).map(
    (header) => `${header.join(': ')}\r\n`,
  )
  const head = `${body === undefined ? 'GET' : 'POST'} ${path} HTTP/1.1\r\n${lines.join('')}\r\n`
  return { bytes: Buffer.concat([Buffer.from(head, 'latin1'), content]), status }
}

export function post(type, body, { headers, ...options } = {}) {
  return request({ ...options, headers: { 'Content-Type': type, ...headers }, body })
}
