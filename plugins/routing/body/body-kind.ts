import type { IncomingMessage } from 'node:http'

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || (headers['content-length'] ?? '0') !== '0'
}

export function bodyKind({
  headers,
}: IncomingMessage): 'json' | 'form' | 'multipart' | 'text' | undefined {
  const type = headers['content-type']?.split(';', 1)[0].trim().toLowerCase() ?? ''
  if (type === 'application/json' || type.endsWith('+json')) return 'json'
  if (type === 'application/x-www-form-urlencoded') return 'form'
  if (type === 'multipart/form-data') return 'multipart'
  return type.startsWith('text/') || type.endsWith('xml') ? 'text' : undefined
}

export function isForm(request: IncomingMessage): boolean {
  const kind = bodyKind(request)
  return kind === 'form' || kind === 'multipart'
}
