import { readFileSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { parse } from 'yaml'
import { REPOSITORY, launch } from '../support/process.js'

const read = (path) => readFileSync(join(REPOSITORY, path), 'utf8')
const manifest = JSON.parse(read('package.json'))

/** koa-body is loaded through importPeer(), and @koa/router is there for applications to mount. */
const NOT_IMPORTED_BY_NAME = ['koa-body', '@koa/router']

function importedPackages() {
  const files = ['kernel', 'plugins']
    .flatMap((folder) =>
      readdirSync(join(REPOSITORY, folder), { recursive: true }).map((file) => join(folder, file)),
    )
    .filter((file) => file.endsWith('.ts'))
  const specifiers = files.flatMap((file) =>
    ts.preProcessFile(read(file)).importedFiles.map((it) => it.fileName),
  )
  const packages = specifiers.filter((name) => !/^(\.|node:)/.test(name))
  return [...new Set(packages.map((name) => /^(@[^/]+\/)?[^/]+/.exec(name)[0]))]
}

test('the dependencies and peers are what the source imports', () => {
  const declared = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })
  expect([...importedPackages(), ...NOT_IMPORTED_BY_NAME].sort()).toEqual(
    declared.filter((name) => !name.startsWith('@types/')).sort(),
  )
})

test('each peer is optional, and has the range that the tests and the starter use', () => {
  const starter = JSON.parse(read('app-template/package.json'))
  const used = { ...manifest.devDependencies, ...starter.dependencies, ...starter.devDependencies }
  expect(manifest.devDependencies).toMatchObject(manifest.peerDependencies)
  expect(used).toMatchObject(manifest.peerDependencies)
  const required = Object.keys(manifest.peerDependencies).filter(
    (name) => !manifest.peerDependenciesMeta[name]?.optional,
  )
  expect(required).toEqual([])
})

test('the starter lets pnpm and npm run the same install scripts', () => {
  const { allowScripts } = JSON.parse(read('app-template/package.json'))
  expect(parse(read('app-template/pnpm-workspace.yaml'))).toEqual({ allowBuilds: allowScripts })
})

test('every locked package runs on the oldest Node that Myelin does', async () => {
  const refusing = async (version) => {
    const selector = `:attr(engines, [node]):not(:semver(${version}, :attr(engines, [node])))`
    const args = ['query', '--package-lock-only', '--offline', selector]
    const { stdout } = await launch('npm', args, { cwd: REPOSITORY }).exited
    return JSON.parse(stdout).map(({ name }) => name)
  }
  expect(await refusing(`${manifest.engines.node.replace('>=', '')}.0`)).toEqual([])
  expect(await refusing('16.0.0')).toContain('koa')
})

test('the lock file names no registry', () => {
  expect(read('package-lock.json').match(/"resolved": .*/g)).toBeNull()
})
