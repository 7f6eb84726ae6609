import { HttpError } from '../../http/index.js'
import { decodeAs } from './charset.js'
import { parameterOf } from './header-parameter.js'

export interface PartHeader {
  name: string
  /** Undefined for a field, and empty for a file input that was left empty. */
  filename?: string
  type?: string
}

export function boundaryOf(contentType = ''): string {
  const boundary = parameterOf(contentType, 'boundary')
  // RFC 2046 allows 70 characters, and some clients go past that.
  if (boundary && /^[ -~]{1,200}$/.test(boundary)) return boundary
  throw new HttpError(400, 'The multipart body has no valid boundary in Content-Type.')
}

/** Reads the header lines of one part. Each character of `lines` stands for one byte. */
export function parsePartHeader(lines: string, charset = 'utf-8'): PartHeader {
  const headers = new Map<string, string>()
  for (const line of decodeAs(Buffer.from(lines, 'latin1'), charset, 'name of a field or file').split('\r\n')) {
    const colon = line.indexOf(':')
    if (colon > 0) headers.set(line.slice(0, colon).toLowerCase(), line.slice(colon + 1).trim())
  }
  const disposition = headers.get('content-disposition') ?? ''
  const name = parameterOf(disposition, 'name')
  if (name === undefined) throw new HttpError(400, 'A part of the multipart body has no name.')
  const coding = headers.get('content-transfer-encoding') ?? 'binary'
  if (!/^(binary|[78]bit)$/i.test(coding)) {
    throw new HttpError(415, `The transfer encoding "${coding}" of the field "${name}" is not supported.`)
  }
  return { name: unescapeName(name), filename: filenameOf(disposition), type: headers.get('content-type') }
}

function filenameOf(disposition: string): string | undefined {
  const extended = /^utf-8'[^']*'(.*)/i.exec(parameterOf(disposition, 'filename*') ?? '')?.[1]
  const plain = parameterOf(disposition, 'filename')
  if (extended === undefined) return plain && unescapeName(plain)
  try {
    return decodeURIComponent(extended)
  } catch (cause) {
    throw new HttpError(400, 'The name of a file is not valid utf-8.', { cause })
  }
}

/** Browsers escape these three characters, and no others. */
function unescapeName(name: string): string {
  return name.replace(/%(22|0D|0A)/g, decodeURIComponent)
}
