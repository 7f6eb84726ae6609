// Runs the suites that are named, or all of them, and prints Markdown tables. See docs/performance.md.
import { readdirSync } from 'node:fs'
import { cpus } from 'node:os'

const known = readdirSync(new URL('suites', import.meta.url)).map((file) => file.replace(/\.js$/, ''))
const names = process.argv.length > 2 ? process.argv.slice(2) : known
const unknown = names.find((name) => !known.includes(name))
if (unknown) {
  console.error(`There is no suite "${unknown}". Choose from: ${known.join(', ')}.`)
  process.exit(2)
}

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}`)
for (const name of names) await (await import(`./suites/${name}.js`)).default()
