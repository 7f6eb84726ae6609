import type { SessionRecord, SessionStore } from './session-store.js'

/** The id is the record itself, so the server keeps nothing and can end nothing. */
export const cookieStore: SessionStore = {
  name: 'cookie',
  read: decode,
  take: decode,
  create: encode,
  update: (_, record) => encode(record),
}

async function encode({ createdAt, usedAt, fields }: SessionRecord): Promise<string> {
  const values = [...fields].map(([name, json]) => [name, JSON.parse(json)])
  return JSON.stringify({ createdAt, usedAt, ...Object.fromEntries(values) })
}

async function decode(id: string): Promise<SessionRecord> {
  const { createdAt, usedAt, ...values } = JSON.parse(id)
  const fields = new Map(
    Object.entries(values).map(([name, value]) => [name, JSON.stringify(value)]),
  )
  return { createdAt, usedAt, fields }
}
