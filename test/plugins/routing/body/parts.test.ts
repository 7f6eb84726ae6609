import fc from 'fast-check'
import { HttpError } from 'myelin/http'
import { PartReader } from '../../../../plugins/routing/body/multipart/parts.js'
import { MULTIPART, field, file, multipart } from './echo-app.js'

const cuts = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 })

/** Reads a body in chunks of these sizes, used in turn. */
function read(type, body, sizes = [Infinity]) {
  const reader = new PartReader(type, 'utf-8')
  const bytes = Buffer.from(body, 'latin1')
  const events = []
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    events.push(...reader.write(bytes.subarray(at, (at += sizes[turn % sizes.length]))))
  }
  events.push(...reader.end())
  const parts = []
  for (const { kind, header, bytes } of events) {
    if (kind === 'header') parts.push({ name: header.name, filename: header.filename, content: '' })
    if (kind === 'data') parts.at(-1).content += bytes.toString('latin1')
  }
  expect(events.filter(({ kind }) => kind === 'end')).toHaveLength(parts.length)
  return parts
}

test('reads what FormData wrote, wherever it is cut', async () => {
  const name = fc.string({ unit: fc.constantFrom(...'aé日 ;="%[]'), minLength: 1 })
  const files = fc.array(fc.tuple(name, name, fc.uint8Array()), { minLength: 1, maxLength: 4 })
  await fc.assert(
    fc.asyncProperty(files, cuts, async (files, sizes) => {
      const form = new FormData()
      for (const [name, filename, bytes] of files) form.append(name, new Blob([bytes]), filename)
      const message = new Response(form)
      expect(
        read(message.headers.get('Content-Type'), Buffer.from(await message.arrayBuffer()), sizes),
      ).toEqual(
        files.map(([name, filename, bytes]) => ({
          name,
          filename,
          content: Buffer.from(bytes).toString('latin1'),
        })),
      )
    }),
  )
})

test('what is nearly a boundary stays content', () => {
  const piece = fc.constantFrom(
    '\r',
    '\n',
    '\r\n',
    '-',
    '--',
    'x',
    '--edge',
    '\r\n--edg',
    '\r\n--edge',
  )
  const content = fc
    .string({ unit: piece })
    .filter((text) => !/\r\n--edge(\r\n|--)/.test(`\r\n${text}\r\n`))
  fc.assert(
    fc.property(fc.array(content, { maxLength: 3 }), cuts, (contents, sizes) => {
      const body = `preamble --edg${multipart(...contents.map((text) => file('f', 'a', text)))}epilogue\r\n--edge\r\n`
      expect(read(MULTIPART, body, sizes).map((part) => part.content)).toEqual(contents)
    }),
    { numRuns: 1000 },
  )
})

test.each([
  ['base64', (bytes) => bytes.toString('base64').replace(/.{7}/g, '$&\r\n')],
  [
    'quoted-printable',
    (bytes) => bytes.toString('hex').replace(/../g, '=$&').replace(/.{9}/g, '$&=\r\n'),
  ],
])('decodes %s, wherever it is cut', (coding, encode) => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 60 }).map(Buffer.from), cuts, (bytes, sizes) => {
      const body = multipart(field('a', encode(bytes), `\r\nContent-Transfer-Encoding: ${coding}`))
      expect(read(MULTIPART, body, sizes)[0].content).toBe(bytes.toString('latin1'))
    }),
  )
})

test('any body is read or refused, and the same however it is cut', () => {
  const headers = [
    'Content-Disposition: form-data; name=a\r\n',
    'Content-Transfer-Encoding: base64\r\n',
  ]
  const piece = fc.constantFrom(
    '\r\n',
    '\r',
    '--',
    '\r\n--edge',
    '\xE9',
    'YQ',
    ': ',
    `\r\n${headers[0]}`,
    ...headers,
  )
  const outcomeOf = (body, sizes) => {
    try {
      return read(MULTIPART, body, sizes)
    } catch (error) {
      if (!(error instanceof HttpError)) throw error
      return error.status
    }
  }
  fc.assert(
    fc.property(fc.string({ unit: piece }), cuts, (middle, sizes) => {
      const body = multipart(headers[0] + middle)
      expect(outcomeOf(body, sizes)).toEqual(outcomeOf(body))
    }),
    { numRuns: 1000 },
  )
})

test('takes a last boundary without its hyphens', () => {
  expect(read(MULTIPART, `--edge\r\n${field('a', '1\r')}\r\n--edge`)).toEqual([
    { name: 'a', content: '1\r' },
  ])
})
