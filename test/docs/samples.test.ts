import { existsSync, readFileSync } from 'node:fs'
import { dirname, join, posix } from 'node:path'
import ts from 'typescript'
import { parseDocument } from 'yaml'
import { REPOSITORY } from '../support/process.js'
import { PAGES, pageAt, parsePage } from './manual.js'

/** Checked along with the manual, to show that each check finds its fault and names the line. */
const FAULTY = parsePage(
  'docs/faulty.md',
  [
    '```ts',
    "import { Lifecycle } from 'myelin'",
    "import 'myelin/dist/kernel/boot.js'",
    'export const twice = (value) => value * 2',
    '```',
    '```yaml',
    'port: 1',
    'port: 2',
    '```',
    '```json',
    '{ port: 1 }',
    '```',
    '[Here](requests/http.md#errors), [gone](absent.md),',
    '[moved](requests/http.md#absent)',
  ].join('\n'),
)
const CHECKED = [...PAGES, FAULTY]

function samplesIn(language) {
  return CHECKED.flatMap(({ path, samples }) =>
    samples.filter((sample) => sample.language === language).map((sample) => ({ ...sample, path })),
  )
}

const faultyLines = (...lines) =>
  lines.map((line) => expect.stringContaining(`${FAULTY.path}:${line}: `))

/** A first line such as `// src/mailer.ts` names the file, so that the page's other samples can import it. */
function fileOf({ path, code, line }) {
  const name = /^\/\/ ([\w./-]+\.ts)\b/.exec(code)?.[1] ?? `line-${line}.ts`
  return join(REPOSITORY, 'docs', path.replaceAll('/', '-'), name)
}

/** The files exist only in memory. They lie within the package, so `myelin` resolves through its `exports` to dist/. */
function compile(files) {
  const { compilerOptions } = JSON.parse(
    readFileSync(join(REPOSITORY, 'app-template/tsconfig.json'), 'utf8'),
  )
  const settings = {
    ...compilerOptions,
    strict: true,
    noEmit: true,
    rootDir: undefined,
    outDir: undefined,
  }
  const { options } = ts.convertCompilerOptionsFromJson(settings, REPOSITORY)
  const host = {
    ...ts.createCompilerHost(options),
    directoryExists: undefined,
    getCurrentDirectory: () => REPOSITORY,
    fileExists: (name) => files.has(name) || ts.sys.fileExists(name),
    getSourceFile: (name, target) =>
      ts.createSourceFile(name, files.get(name)?.code ?? ts.sys.readFile(name), target),
  }
  return ts.createProgram([...files.keys()], options, host)
}

test("every TypeScript sample compiles with the starter's settings, against the package's types", () => {
  const samples = samplesIn('ts')
  const files = new Map(samples.map((sample) => [fileOf(sample), sample]))
  expect([...files.keys()]).toEqual(samples.map(fileOf))

  const faults = ts.getPreEmitDiagnostics(compile(files)).map(({ file, start, messageText }) => {
    const message = ts.flattenDiagnosticMessageText(messageText, ' ')
    const sample = files.get(file?.fileName)
    if (!sample) return `${file?.fileName}: ${message}`
    return `${sample.path}:${sample.line + file.getLineAndCharacterOfPosition(start).line}: ${message}`
  })
  expect(faults).toEqual(faultyLines(2, 3, 4))
}, 180_000)

test('every YAML sample parses', () => {
  const faults = samplesIn('yaml').flatMap(({ path, code, line }) => {
    const { errors, warnings } = parseDocument(code)
    return [...errors, ...warnings].map(
      ({ linePos, message }) => `${path}:${line + linePos[0].line - 1}: ${message}`,
    )
  })
  expect(faults).toEqual(faultyLines(8))
})

test('every JSON sample parses', () => {
  const faults = []
  for (const { path, code, line } of samplesIn('json')) {
    try {
      JSON.parse(code)
    } catch (error) {
      faults.push(`${path}:${line}: ${error.message}`)
    }
  }
  expect(faults).toEqual(faultyLines(11))
})

test('no sample escapes these checks by another name for its language', () => {
  expect(['typescript', 'yml'].flatMap(samplesIn)).toEqual([])
})

test('every relative link leads to a file, and to a heading of it', () => {
  const faults = []
  for (const page of CHECKED) {
    for (const { target, line } of page.links.filter(({ target }) => !URL.canParse(target))) {
      const [file, anchor] = decodeURI(target).split('#')
      const path = file ? posix.join(dirname(page.path), file) : page.path
      const exists = anchor
        ? pageAt(path)?.anchors.includes(anchor)
        : existsSync(join(REPOSITORY, path))
      if (!exists) faults.push(`${page.path}:${line}: nothing is at ${target}`)
    }
  }
  expect(faults).toEqual(faultyLines(13, 14))
})

test('the index links to every page', () => {
  const linked = pageAt('docs/README.md').links.map(({ target }) => `docs/${target}`)
  const pages = PAGES.map(({ path }) => path).filter((path) => /^docs\/.+\//.test(path))
  expect(pages.filter((path) => !linked.includes(path))).toEqual([])
})
