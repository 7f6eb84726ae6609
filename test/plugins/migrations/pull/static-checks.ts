import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import js from '@eslint/js'
import { Linter } from 'eslint'
import { format } from 'prettier'
import ts from 'typescript'
import typescript from 'typescript-eslint'
import { REPOSITORY } from '../../../support/process.js'
import { project } from '../../../support/project.js'

const jsonIn = (file) => JSON.parse(readFileSync(join(REPOSITORY, file), 'utf8'))

/** What the compiler says of these files, under the starter's options. */
export function compilerErrorsIn(files) {
  const root = project(files)
  const { options } = ts.convertCompilerOptionsFromJson(
    {
      ...jsonIn('app-template/tsconfig.json').compilerOptions,
      rootDir: undefined,
      noEmit: true,
      typeRoots: [join(REPOSITORY, 'node_modules/@types')],
      paths: { 'myelin/orm': [join(REPOSITORY, 'plugins/orm/index.ts')] },
    },
    root,
  )
  const paths = Object.keys(files).map((name) => join(root, name))
  const program = ts.createProgram(paths, options)
  return paths
    .map((path) => program.getSourceFile(path))
    .flatMap((file) => [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ])
    .map(
      ({ file, messageText }) =>
        `${file.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    )
}

export function lintErrorsIn(files) {
  const linter = new Linter()
  const config = [js.configs.recommended, ...typescript.configs.recommended]
  return Object.entries(files).flatMap(([name, text]) =>
    linter.verify(text, config, 'model.ts').map(({ message }) => `${name}: ${message}`),
  )
}

export const prettified = (text) =>
  format(text, { ...jsonIn('.prettierrc.json'), parser: 'typescript' })
