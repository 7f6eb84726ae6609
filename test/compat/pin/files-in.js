import { readFileSync, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'

/** The text of each file in a folder and below it, by its path from `root`. */
export function filesIn(root, folder = '.') {
  const paths = readdirSync(join(root, folder), { recursive: true }).map((name) =>
    join(folder, name),
  )
  const files = paths.filter((path) => statSync(join(root, path)).isFile()).sort()
  return Object.fromEntries(files.map((path) => [path, readFileSync(join(root, path), 'utf8')]))
}
