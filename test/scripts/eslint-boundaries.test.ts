import { join } from 'node:path'
import { REPOSITORY, launch } from '../support/process.js'
import { project } from '../support/project.js'

const CASES = [
  ['kernel/a.ts', `import './b.js'; import 'joi'; import 'myelin-extra'`, []],
  [
    'kernel/b.ts',
    `import type { A } from '../plugins/a/index.js'`,
    ['The kernel imports no plugin.'],
  ],
  ['plugins/a/index.ts', `import '../../kernel/index.js'; export * from './deep/own.js'`, []],
  ['plugins/a/deep/own.ts', `import '../../b/index.js'; export const own = 1`, []],
  ['plugins/a/kernel.ts', `import '../../kernel/a.js'`, ['Import kernel through its index.']],
  [
    'plugins/a/named.ts',
    `export { b } from '../b/inner.js'`,
    ['Import plugins/b through its index.'],
  ],
  [
    'plugins/a/all.ts',
    `export * from '../b/inner/index.js'`,
    ['Import plugins/b through its index.'],
  ],
  ['plugins/a/lazy.ts', 'await import(`../b/inner.js`)', ['Import plugins/b through its index.']],
  [
    'plugins/a/type.ts',
    `type B = import('../b/inner.js').B`,
    ['Import plugins/b through its index.'],
  ],
  ['plugins/a/self.ts', `import 'myelin/b'`, ['Import by a relative path.']],
  ['plugins/a/stray.ts', `import '../../test/index.js'`, ['Import only the kernel and plugins.']],
  ['plugins/b/index.ts', `// import { a } from '../a/index.js'`, []],
  [
    'plugins/x/index.ts',
    `import "../y/index.js"`,
    ['Import cycle: plugins/x -> plugins/y -> plugins/z -> plugins/x.'],
  ],
  [
    'plugins/y/index.ts',
    `import('../z/index.js')`,
    ['Import cycle: plugins/y -> plugins/z -> plugins/x -> plugins/y.'],
  ],
  [
    'plugins/z/a.ts',
    `export * from '../x/index.js'`,
    ['Import cycle: plugins/z -> plugins/x -> plugins/y -> plugins/z.'],
  ],
  ['plugins/w/index.ts', `import '../x/index.js'`, []],
  ['plugins/orm/index.ts', `import './relations/a.js'`, []],
  ['plugins/orm/relations/a.ts', `import '../tables/a.js'; import '../query/sql/a.js'`, []],
  [
    'plugins/orm/query/sql/a.ts',
    `import '../../schema/a.js'; export type { A } from '../../model/a.js'`,
    ['query is below model, and cannot import from it.'],
  ],
  [
    'plugins/orm/schema/a.ts',
    `import '../../../kernel/index.js'; await import('../index.js')`,
    ['schema is below index, and cannot import from it.'],
  ],
  ['plugins/orm/other/a.ts', '', ['Give plugins/orm/other a layer in eslint.config.js.']],
]

test("the project's ESLint config enforces the import rules, from any working directory", async () => {
  const root = project({
    ...Object.fromEntries(CASES),
    'tsconfig.json': '{ "compilerOptions": { "noLib": true, "types": [] } }',
    'eslint.config.js': `export { default } from ${JSON.stringify(join(REPOSITORY, 'eslint.config.js'))}`,
  })
  const args = [
    join(REPOSITORY, 'node_modules/eslint/bin/eslint.js'),
    '--format=json',
    '.',
    '../kernel',
  ]
  const { code, stdout, stderr } = await launch(process.execPath, args, {
    cwd: join(root, 'plugins'),
  }).exited
  expect({ code, stderr }).toEqual({ code: 1, stderr: '' })
  const found = JSON.parse(stdout).map(({ filePath, messages }) => [
    filePath.slice(root.length + 1),
    messages
      .filter(
        ({ ruleId, fatal }) => fatal || ['myelin/boundaries', 'myelin/layers'].includes(ruleId),
      )
      .map(({ message }) => message),
  ])
  expect(Object.fromEntries(found)).toEqual(
    Object.fromEntries(CASES.map(([file, , messages]) => [file, messages])),
  )
}, 120_000)
