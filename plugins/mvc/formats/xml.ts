import type { ViewFormat } from '../extensions.js'

const NAME = /^(?!xml)[a-z_][\w.-]*$/i
const NOT_XML = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu

// A parser would turn a carriage return, and in an attribute any white space, into something else.
const IN_TEXT = /[&<>\r]/g
const IN_ATTRIBUTE = /[&<>"\t\n\r]/g

function escape(text: string, signs: RegExp): string {
  return text.replace(NOT_XML, '\uFFFD').replace(signs, (sign) => `&#${sign.charCodeAt(0)};`)
}

function element(key: string, value: unknown): string {
  const isName = NAME.test(key)
  const start = isName ? key : `item key="${escape(key, IN_ATTRIBUTE)}"`
  return value === null ? `<${start}/>` : `<${start}>${contentOf(value)}</${isName ? key : 'item'}>`
}

function contentOf(value: unknown): string {
  if (Array.isArray(value)) return value.map((item) => element('item', item)).join('')
  if (typeof value !== 'object') return escape(String(value), IN_TEXT)
  return Object.entries(value as object)
    .map(([key, member]) => element(key, member))
    .join('')
}

export const xmlFormat: ViewFormat = {
  name: 'xml',
  contentType: 'application/xml; charset=utf-8',
  render({ data }) {
    // By way of JSON, so that toJSON(), dates and hidden columns mean the same in both formats.
    const plain = JSON.parse(
      JSON.stringify(data, (_, value) => (typeof value === 'bigint' ? String(value) : value)),
    )
    return `<?xml version="1.0" encoding="UTF-8"?>\n${element('data', plain)}\n`
  },
}
