// Readies a checkout for `npm pack`, which builds next. It uses nothing but Node itself.
import { execSync } from 'node:child_process'
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'

// Standard output is kept for the tarball's name. A dry run builds too, so it needs the compiler
// all the same.
if (!existsSync('node_modules'))
  execSync('npm ci --include=dev --ignore-scripts --dry-run=false', { stdio: [0, 2, 2] })

// tsc leaves behind what it made of a file that has since been moved or removed.
for (const file of existsSync('dist') ? readdirSync('dist', { recursive: true }) : []) {
  const source = /^(.+)\.(js|d\.ts)$/.exec(file)?.[1]
  const path = join('dist', file)
  if (statSync(path).isFile() && !(source && existsSync(`${source}.ts`))) rmSync(path)
}
