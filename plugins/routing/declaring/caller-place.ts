import { relative } from 'node:path'
import { fileURLToPath } from 'node:url'

const OWN_FOLDER = fileURLToPath(new URL('..', import.meta.url))

/** The file and line of the nearest call from outside this plugin, relative to `root`. */
export function callerPlace(root: string): string {
  for (const frame of new Error().stack!.split('\n').slice(1)) {
    const [, location, line] =
      /(?:at (?:async )?|\()((?:file:|\/|[a-z]:\\).*):(\d+):\d+\)?$/i.exec(frame) ?? []
    const file = location?.startsWith('file:') ? fileURLToPath(location) : location
    if (file && !file.startsWith(OWN_FOLDER)) return `${relative(root, file)}:${line}`
  }
  return 'code'
}
