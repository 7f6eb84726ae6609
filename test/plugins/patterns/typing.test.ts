import { join } from 'node:path'
import ts from 'typescript'
import { REPOSITORY } from '../../support/process.js'
import { project } from '../../support/project.js'

const PRELUDE = `
import { token } from 'myelin'
import { CircuitBreaker, Container, Err, Ok, Pipeline, Result, Retry } from 'myelin/patterns'
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare function is<Expected>(): <Actual>(value: Actual, ...mismatch: Same<Actual, Expected> extends true ? [] : [never]) => void
declare const result: Result<number, string>
declare const flag: boolean
const length = Pipeline.of((text: string) => text.length)
const Port = token<number>('Port')
`

const RIGHT = [
  `if (result.isOk()) is<number>()(result.value); else is<string>()(result.error)`,
  `if (result.isErr()) is<string>()(result.error); else is<number>()(result.value)`,
  `if (result.ok) is<number>()(result.value); else is<string>()(result.error)`,
  `if (result instanceof Ok) is<number>()(result.value); else is<string>()(result.error)`,
  `is<number>()(result.unwrap()); is<string>()(result.unwrapErr()); is<number | null>()(result.unwrapOr(null))`,
  `is<Result<boolean, string>>()(result.map((n) => n > 0).tap((value) => is<boolean>()(value)))`,
  `is<Result<number, number>>()(result.mapErr((text) => text.length))`,
  `is<Result<Date, string | Error>>()(result.andThen((n) => (n ? Ok.of(new Date(n)) : Err.of(new Error()))))`,
  `is<Result<number | Date, never>>()(result.orElse((text) => Ok.of(new Date(text))))`,
  `is<Result<number, string>>()(Ok.of(5).map((n) => n * 2).andThen((n) => (n > 0 ? Ok.of(n) : Err.of('negative'))))`,
  `is<Result<never, string>>()(Err.of('oops').mapErr((text) => text.toUpperCase())); Err.of('x').unwrapOr(0).toFixed()`,
  `const either = flag ? Ok.of(1) : Err.of('x'); is<Result<string, string>>()(either.map((n) => n.toFixed()))`,
  `const parse = (text: string): Result<number, 'empty'> => (text ? Ok.of(1) : Err.of('empty'))`,
  `const [ok, content] = result.toArray(); if (ok) is<number>()(content); else is<string>()(content)`,
  `is<Result<[number, Date], string>>()(Result.all([result, Ok.of(new Date())]))`,
  `is<Result<number[], string>>()(Result.all([1, 2].map(() => result)))`,
  `is<Result<number>>()(Result.try(() => 1)); is<Promise<Result<number>>>()(Result.try(async () => 1))`,
  `Result.try(() => JSON.parse('1')).isOk(); Result.try(() => { throw new Error() }).isErr()`,
  `is<number>()(length.process('a')); is<Result<number>>()(length.processSafe('a'))`,
  `is<string[]>()(Pipeline.of((n: number) => n > 0, (b) => String(b), (s) => s.split('')).process(1))`,
  `is<Date>()(Pipeline.of((n: number) => [n], (a) => a[0], (n) => n > 0, (b) => String(b), (s) => new Date(s)).process(1))`,
  `is<Promise<string>>()(length.pipe(async (n) => n).pipe((n) => n.toFixed()).process('a'))`,
  `is<Promise<Result<string>>>()(length.through(async (n) => [n], (a) => a.join()).processSafe('a'))`,
  `is<number>()(Pipeline.of<number>().through((n) => n, (n) => n, (n) => n, (n) => n, (n) => n, (n) => n).process(1))`,
  `is<number | string>()(length.when(flag, (n) => n.toFixed()).process('a'))`,
  `is<number | Promise<number>>()(length.when((n) => n > 1, async (n) => n).process('a'))`,
  `is<number>()(Pipeline.from([(n: number) => n, (n: number) => n]).process(1))`,
  `is<number | Promise<number>>()(Pipeline.from([(n: number) => n, async (n: number) => n]).process(1))`,
  `const measure: Pipeline<string, number> = length; const slow: Pipeline<string, number, true> = length.pipe(async (n) => n)`,
  `const listOf = <T>(value: T) => Pipeline.of((item: T) => [item]).pipe((list) => list.length).process(value)`,
  `is<Result<number>>()(await Retry.times(2, async (attempt) => attempt))`,
  `is<Result<Date>>()(await CircuitBreaker.create().call(() => new Date()))`,
  `is<number>()(new Container().instance(Port, 80).get(Port)); new Container().bind('a', () => 1).get<number>('a').toFixed()`,
]

const WRONG = [
  `is<string>()(1)`,
  `result.value`,
  `if (result.isOk()) result.error`,
  `if (result.isErr()) result.value`,
  `result.map((text: string) => text)`,
  `result.andThen((n) => n)`,
  `result.andThen(async (n) => Ok.of(n))`,
  `Result.try(async () => 1).isOk()`,
  `length.process(1)`,
  `length.pipe((text: string) => text)`,
  `length.through((n) => n > 0, (n: number) => n)`,
  `Pipeline.of((n: number) => String(n), (n: number) => n)`,
  `Pipeline.from([(n: number) => String(n)])`,
  `length.pipe(async (n) => n).process('a').toFixed()`,
  `length.when(flag, (n) => String(n)).pipe((n: number) => n)`,
  `length.when(async () => true, (n) => n)`,
  `const sync: Pipeline<string, number> = length.pipe(async (n) => n)`,
  `new Container().instance(Port, '80')`,
  `CircuitBreaker.create().getState() === 'half-open'`,
]

test('the compiler narrows results, and follows types from stage to stage', () => {
  const path = join(project({ 'use.ts': [PRELUDE, ...RIGHT, ...WRONG].join('\n') }), 'use.ts')
  const program = ts.createProgram([path], {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    skipLibCheck: true,
    experimentalDecorators: true,
    paths: {
      myelin: [join(REPOSITORY, 'kernel/index.ts')],
      'myelin/*': [join(REPOSITORY, 'plugins/*/index.ts')],
    },
  })
  const source = program.getSourceFile(path)
  const faults = [
    ...program.getSyntacticDiagnostics(source),
    ...program.getSemanticDiagnostics(source),
  ]
  const lineOf = ({ file, start }) =>
    file.text.split('\n')[file.getLineAndCharacterOfPosition(start).line]
  expect([...new Set(faults.map(lineOf))]).toEqual(WRONG)
}, 180_000)
