// For each reader, a plain input and then the worst ones that are known. Each is made for a size,
// in bytes.
import { randomBytes } from 'node:crypto'
import { brotliCompressSync, constants, gzipSync } from 'node:zlib'
import { fill, list, post, request } from './build.js'

const FORM = 'application/x-www-form-urlencoded'
const BOUNDARY = '----WebKitFormBoundary7MA4YWxkTrZu0gW'
const MOST_FIELDS = 5000
const short = (index) => index.toString(36)

const plainField = (index) => `rows%5B${index}%5D%5Bnote%5D=Bl%C3%A5b%C3%A6r`
/** Fields of one length, as many as are allowed or will fit. */
function fields(size, field) {
  const count = Math.min(MOST_FIELDS, Math.floor(size / (field(MOST_FIELDS).length + 1)))
  return list(count, (index) => field(index).padEnd(size / count - 1, '+text')).join('&')
}
/** Fields with 31 nested keys in each name, as many as are allowed, and then plain ones. */
const deepField = (key) => (index) => (index < 1120 ? `a${index}${key.repeat(31)}=` : `a${index}=`)
function deepFields(key) {
  const longest = deepField(key)(1000).length
  return (size) => fields(size, (index) => deepField(key)(index).padEnd(longest, 'a'))
}
const FIELD_SHAPES = {
  'Fields of text': (size) => fields(size, plainField),
  '`[1023]` 31 times in each name': deepFields('[1023]'),
  '`[a]` 31 times in each name': deepFields('[a]'),
  '`[]` 31 times in each name': deepFields('[]'),
  'Tiny fields that are not UTF-8': (size) =>
    fields(size, (index) => `\xE9${short(index)}=\xE9`.replaceAll('\xE9', '%E9')),
  'Escapes alone': (size) => `a=${fill(size - 2, '%41')}`,
  'Separators alone': (size) => fill(size, '&'),
}
const mapShapes = (shapes, wrap) =>
  Object.fromEntries(
    Object.entries(shapes).map(([name, make]) => [name, (size) => wrap(make(size))]),
  )

const row = (id) =>
  JSON.stringify({
    id,
    email: `user${id}@example.com`,
    note: 'A line of text, as people write it.',
  })
const json = (body, options) => post('application/json', body, options)
const items = (size, item) => `[${fill(size - 2, item, ',')}]`
/** As many items of this weight as json-cost.ts allows, and then numbers. */
function mostItems(size, weight, item, filler = '1') {
  const count = Math.floor(1_040_000 / weight)
  const allowed = list(count, (index) => (typeof item === 'string' ? item : item(index))).join()
  return `[${allowed},${fill(size - allowed.length - 3, filler, ',')}]`
}
const manyKeys = (size) => `{${list(43_000, (index) => `"_${short(index)}":0`)}}`.padEnd(size)
const SHUFFLED = [...'abcdefghijklmnopqrstuvwxyz']
const shuffledKeys = () =>
  `{${SHUFFLED.sort(() => Math.random() - 0.5).map((key) => `"${key}":0`)}}`
const compressed = (coding, body, status) =>
  json(body, { headers: { 'Content-Encoding': coding }, status })
const validated = (name, value, status) => json(`{"${name}":${value}}`, { path: '/lists', status })
const chunked = (text, size) => {
  const frames = text.replace(
    new RegExp(`.{1,${size}}`, 'g'),
    (chunk) => `${chunk.length.toString(16)}\r\n${chunk}\r\n`,
  )
  return post('text/plain', `${frames}0\r\n\r\n`, { headers: { 'Transfer-Encoding': 'chunked' } })
}

const part = (name, content, more = '') =>
  `Content-Disposition: form-data; name="${name}"${more}\r\n\r\n${content}`
const multipart = (parts, boundary = BOUNDARY, preamble = '') =>
  post(
    `multipart/form-data; boundary=${boundary}`,
    `${preamble}${parts.map((each) => `--${boundary}\r\n${each}\r\n`).join('')}--${boundary}--\r\n`,
  )
const parts = (size, make, boundary = 'a') =>
  multipart(
    list(Math.floor(size / (make(MOST_FIELDS).length + boundary.length + 6)), make),
    boundary,
  )
const upload = (content, boundary, more = '') =>
  multipart([part('f', content, `; filename="a"${more}`)], boundary)
const encodedAs = (coding) => `\r\nContent-Transfer-Encoding: ${coding}`

/** One header, on a path that reads it. */
const header = (name, make, options) => (size) =>
  request({ ...options, headers: { [name]: make(size) } })
const MISSING = { path: '/.missing', status: 404 }
const FILE = { path: '/file.txt' }

export const READERS = [
  {
    name: 'Query',
    size: 16_000,
    shapes: mapShapes(FIELD_SHAPES, (query) => request({ path: `/read?${query}` })),
  },
  {
    name: 'Form',
    size: 1e6,
    shapes: {
      ...mapShapes(FIELD_SHAPES, (body) => post(FORM, body)),
      'Invalid Shift_JIS': (size) =>
        post(
          `${FORM}; charset=shift_jis`,
          fields(size, (index) => `%FF${index}=${'%FF'.repeat(60)}`),
        ),
      'One name of brackets': (size) => post(FORM, `a${fill(size, '[]')}x=1`),
    },
  },
  {
    name: 'JSON',
    size: 1e6,
    shapes: {
      'Rows of three fields': (size) => json(items(size, row)),
      'Empty objects': (size) => json(mostItems(size, 5, '{}')),
      'Lists 31 deep': (size) => json(mostItems(size, 5 * 31, '['.repeat(31) + ']'.repeat(31))),
      'Numbered keys, 31 deep': (size) =>
        json(mostItems(size, 29 * 31, `${'{"34":'.repeat(31)}0${'}'.repeat(31)}`)),
      'A new key in each object': (size) =>
        json(mostItems(size, 29, (index) => `{"_${short(index)}":0}`)),
      'A new order of keys in each object': (size) =>
        json(mostItems(size, 5 + 24 * 26, shuffledKeys)),
      'One object of many keys': (size) => json(manyKeys(size)),
      'Too many objects (413)': (size) => json(items(size, '{}'), { status: 413 }),
      'Escapes alone': (size) => json(items(size, '"\\""')),
      'Too deep (413)': (size) => json(fill(size, '['), { status: 413 }),
      'Line ends, then a byte that is not UTF-8 (400)': (size) =>
        json(`${fill(size, '\n')}\xE9`, { status: 400 }),
    },
  },
  {
    name: 'Compressed JSON',
    size: 1e6,
    shapes: {
      'Rows of three fields': (size) => compressed('gzip', gzipSync(items(size, row))),
      'Empty gzip members': (size) =>
        compressed('gzip', fill(size, gzipSync('').toString('latin1'))),
      'gzip of 20 times the limit (413)': (size) =>
        compressed('gzip', gzipSync(Buffer.alloc(size * 20, ' ')), 413),
      'Brotli with a window of 16 MB (413)': (size) => {
        const params = { [constants.BROTLI_PARAM_LGWIN]: 24, [constants.BROTLI_PARAM_QUALITY]: 4 }
        return compressed('br', brotliCompressSync(Buffer.alloc(size * 20, ' '), { params }), 413)
      },
    },
  },
  {
    name: 'JSON with a DTO',
    size: 1e6,
    shapes: {
      'Rows of three fields': (size) =>
        json(`{"rows":${items(size, row)}}`, { path: '/validated' }),
      'One-digit numbers': (size) => validated('ids', items(size, '1')),
      'Wrong types (422)': (size) => validated('ids', items(size, '""'), 422),
      'Short email addresses': (size) => validated('emails', items(size, '"a@b.cd"')),
      'Empty objects': (size) => validated('options', items(size * 0.62, '{}').padEnd(size)),
      'Undeclared keys': (size) => json(manyKeys(size), { path: '/lists' }),
      'Lists 29 deep in a free object': (size) =>
        validated('free', `{"a":${mostItems(size, 5 * 29, '['.repeat(29) + ']'.repeat(29))}}`),
      'Numbered keys in a free object': (size) =>
        validated('free', `{"a":${mostItems(size, 29, '{"1023":0}')}}`),
    },
  },
  {
    name: 'JSON with a Joi schema',
    size: 1e6,
    shapes: {
      'Rows of three fields': (size) => json(`{"rows":${items(size, row)}}`, { path: '/joi' }),
      'Wrong types (422)': (size) =>
        json(`{"rows":${items(size, '1')}}`, { path: '/joi', status: 422 }),
      'Empty objects': (size) =>
        json(`{"rows":${items(size * 0.62, '{}')}}`.padEnd(size), { path: '/joi' }),
      'Numbered keys (413)': (size) =>
        json(`{"rows":${items(size, '{"1023":0}')}}`, { path: '/joi', status: 413 }),
      'As many of those as are allowed': (size) =>
        json(`{"rows":${items(size / 15, '{"1023":0}')}}`.padEnd(size), { path: '/joi' }),
    },
  },
  {
    name: 'Multipart fields',
    size: 1e6,
    shapes: {
      'Fields of text': (size) =>
        parts(size, (index) => part(`rows[${index}][note]`, fill(100, 'text ')), BOUNDARY),
      'Empty file inputs': (size) => parts(size, () => 'Content-Disposition:;name=;filename=\r\n'),
      'Many header lines': (size) => parts(size, () => part('a', '', fill(8000, '\r\na:'))),
      'Many parameters': (size) =>
        parts(size, () =>
          part(
            'a',
            '',
            fill(8000, (index) => `;${short(index)}=`),
          ),
        ),
      '`[1023]` 31 times in each name': (size) =>
        parts(size, (index) =>
          part(deepField('[1023]')(index).slice(0, -1), index < 1120 ? '' : fill(190, 'a')),
        ),
      'Invalid names and charsets': (size) =>
        parts(size, (index) =>
          part(`\xE9${index}`, fill(110, '\xFF'), '\r\nContent-Type: text/plain; charset=sjis'),
        ),
    },
  },
  {
    name: 'Upload',
    size: 1e7,
    shapes: {
      'Random bytes': (size) => upload(randomBytes(size).toString('latin1')),
      'CRLF alone': (size) => upload(fill(size, '\r\n')),
      'The boundary less its last letter': (size) =>
        upload(fill(size, `\r\n--${BOUNDARY.slice(0, -1)}`)),
      'CR alone, with a boundary of one letter': (size) => upload(fill(size, '\r'), 'a'),
      'That boundary with a letter more': (size) => upload(fill(size, '\r\n--ab'), 'a'),
      'A preamble of hyphens': (size) => multipart([], 'a', fill(size, '-')),
      base64: (size) => upload(fill(size, 'Y Q'), BOUNDARY, encodedAs('base64')),
      'quoted-printable': (size) =>
        upload(fill(size, '=41'), BOUNDARY, encodedAs('quoted-printable')),
    },
  },
  {
    name: 'Chunked text',
    size: 1e6,
    shapes: {
      'Chunks of 16 KB': (size) => chunked(fill(size, 'a'), 16_384),
      'Chunks of one byte': (size) => chunked(fill(size / 6, 'a'), 1),
    },
  },
  {
    name: 'Cookies and proxies',
    size: 16_000,
    shapes: {
      'One long cookie': header('Cookie', (size) => `a=${fill(size, 'a')}`),
      'Many cookies': header('Cookie', (size) => fill(size, 'a=', '; ')),
      'Many forged session cookies': header('Cookie', (size) =>
        fill(size, `myelin_session=v1.${'A'.repeat(200)}`, '; '),
      ),
      '`X-Forwarded-For` of commas': header(
        'X-Forwarded-For',
        (size) => `${fill(size, ',')}192.0.2.1`,
      ),
      '`X-Forwarded-For` of trusted hops': header('X-Forwarded-For', (size) =>
        fill(size, '::1', ','),
      ),
      'Many headers': (size) =>
        request({
          headers: Object.fromEntries(list(size / 9, (index) => [`x${short(index)}`, 1])),
        }),
    },
  },
  {
    name: 'Headers of an error',
    size: 16_000,
    shapes: {
      'One long header': header('X-Note', (size) => fill(size, 'a'), MISSING),
      '`Accept` of many types': header('Accept', (size) => fill(size, '*/*', ','), MISSING),
      '`Accept` of many parameters': header(
        'Accept',
        (size) => `*/*${fill(size, (index) => `;${short(index)}`)}`,
        MISSING,
      ),
      '`Accept` of quotes': header('Accept', (size) => `a/b;c="${fill(size, ',')}`, MISSING),
    },
  },
  {
    name: 'Headers of a file',
    size: 16_000,
    shapes: {
      'One long header': header('X-Note', (size) => fill(size, 'a'), FILE),
      'Many ranges': header(
        'Range',
        (size) =>
          `bytes=${fill(size, (index) => `${(index % 400) * 2}-${(index % 400) * 2}`, ',')}`,
        FILE,
      ),
      'Many ETags': header('If-None-Match', (size) => fill(size, 'a', ','), FILE),
      'Many encodings': header('Accept-Encoding', (size) => fill(size, 'a', ','), FILE),
    },
  },
]
