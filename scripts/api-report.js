// Compares the built package's public types with api-report.md. With --write, it rewrites that file
// instead.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { spawnSync } from 'node:child_process'
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor'

const root = fileURLToPath(new URL('..', import.meta.url))
const folder = join(root, 'node_modules/.cache/api-report')
const packageJsonFullPath = join(root, 'package.json')

// API Extractor reads one entry point, so each of ours becomes a namespace of this one.
const entry = join(root, 'dist/api-report.d.ts')
const lines = Object.entries(JSON.parse(readFileSync(packageJsonFullPath, 'utf8')).exports)
  .filter(([, target]) => target.types)
  .map(
    ([path, target]) =>
      `export * as myelin${path.slice(1).replace(/\W/g, '_')} from '.${target.default}'\n`,
  )
writeFileSync(entry, lines.join(''))
mkdirSync(folder, { recursive: true })

const quiet = { default: { logLevel: 'none' } }
const config = ExtractorConfig.prepare({
  packageJsonFullPath,
  configObject: {
    projectFolder: root,
    mainEntryPointFilePath: entry,
    newlineKind: 'lf',
    compiler: {
      overrideTsconfig: {
        compilerOptions: { module: 'nodenext', types: ['node'], strict: true },
        files: [entry],
      },
      skipLibCheck: true,
    },
    apiReport: {
      enabled: true,
      reportFolder: folder,
      reportTempFolder: folder,
      includeForgottenExports: true,
    },
    messages: { extractorMessageReporting: quiet, tsdocMessageReporting: quiet },
  },
})
try {
  Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => (message.handled = message.logLevel !== 'error'),
  })
} finally {
  rmSync(entry)
}

// Its comments say only what is documented, which would make a new TSDoc line look like a change of
// the API.
const made = join(folder, 'myelin.api.md')
const report = readFileSync(made, 'utf8').replace(/^ *\/\/ .*\n/gm, '')
const committed = join(root, 'api-report.md')
if (process.argv.includes('--write')) {
  writeFileSync(committed, report)
} else if (report !== readFileSync(committed, 'utf8')) {
  writeFileSync(made, report)
  spawnSync('git', ['--no-pager', 'diff', '--no-index', committed, made], { stdio: 'inherit' })
  console.error('The public API has changed. If that is meant, run: npm run api-report')
  process.exitCode = 1
}
