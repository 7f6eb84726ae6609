import {
  chmodSync,
  existsSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { MyelinError, decodeText, messageOf } from '../../../../kernel/index.js'
import { createFile } from '../../create-file.js'
import { withPluginOn } from './plugin-switch.js'

type Encoder = (text: string) => Buffer

const UNMARKED: Encoder[] = [
  (text) => Buffer.from(text, 'utf8'),
  (text) => Buffer.from(text, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
]
/** Every way to save a file that `decodeText` reads. */
const ENCODERS = UNMARKED.flatMap((encode): Encoder[] => [
  encode,
  (text) => encode(`\uFEFF${text}`),
])

/** Turns a plugin on in a config file, which may be absent. Tells whether the file changed. */
export function switchOnInFile(path: string, key: string): boolean {
  const exists = existsSync(path)
  const bytes = exists ? readFileSync(path) : Buffer.alloc(0)
  const text = decodeText(bytes, path)
  const edited = withPluginOn(text, key)
  if (edited === text) return false

  const encode = ENCODERS.find((candidate) => candidate(text).equals(bytes))
  if (edited === undefined || !encode) {
    const advice = `Add this under "plugins" yourself: ${JSON.stringify(key)}: true`
    throw new MyelinError('E_ADD', `${path} cannot be edited without changing more. ${advice}`)
  }
  if (exists) replaceFile(realpathSync(path), encode(edited))
  else createFile(path, edited)
  return true
}

/** A write that fails, as on a full disk, leaves the old file whole. */
function replaceFile(path: string, bytes: Buffer): void {
  const draft = `${path}.${process.pid}.tmp`
  try {
    const { mode } = statSync(path)
    writeFileSync(draft, bytes, { mode })
    chmodSync(draft, mode)
    renameSync(draft, path)
  } catch (cause) {
    rmSync(draft, { force: true })
    throw new MyelinError('E_FILE', `${path} cannot be written: ${messageOf(cause)}`, { cause })
  }
}
