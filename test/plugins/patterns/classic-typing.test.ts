import { join } from 'node:path'
import ts from 'typescript'
import { REPOSITORY } from '../../support/process.js'
import { project } from '../../support/project.js'

const SOURCE = `
import * as p from ${JSON.stringify(join(REPOSITORY, 'plugins/patterns/index.js'))}
import type { Application } from ${JSON.stringify(join(REPOSITORY, 'kernel/index.js'))}

interface User { name: string; role: 'admin' | 'member'; age: number }
declare const users: User[]
class Adult extends p.BaseCriteria<User> {
  meetCriteria(all: readonly User[]) { return all.filter((user) => user.age >= 18) }
}
const admin = new p.KeyValue('role', 'admin')
export const found: User[][] = [
  admin.meetCriteria(users),
  new p.AndCriteria(admin, new p.NotCriteria(new p.KeyValue('age', 3))).meetCriteria(users),
  new Adult().and(admin).or(new p.KeyValue('name', 'Ada')).not().meetCriteria(users),
]
// @ts-expect-error
new p.KeyValue('rloe', 'admin').meetCriteria(users)
// @ts-expect-error
new p.KeyValue<User>('rloe', 'admin')

const product = new p.Observable<[price: number]>().addObserver({ observableUpdate: (_, price) => price.toFixed() })
// @ts-expect-error
product.notifyObservers('cheap')

class Greet implements p.Command<{ name: string }, string> { execute({ name }: { name: string }) { return name } }
class Ping implements p.UndoableCommand { execute() { return 1 } undo() {} }
const factory = new p.CommandFactory(undefined, { greet: Greet, ping: Ping })
export const texts: string[] = [
  new p.Invoker(new Greet()).execute({ name: 'Ada' }),
  factory.createCommand('greet').execute({ name: 'Ada' }),
]
export const pinged: Promise<number> = new p.CommandHistory().execute(new Ping())
new p.Invoker().setCommand(new Greet()).execute({ name: 'Ada' })
declare const app: Application
app.container.get(p.CommandFactory).register('ping', Ping).register('greet', Greet).createCommand('greet').execute({})
new p.CommandHistory().execute(new p.MacroCommand().addCommand(new Greet()).addCommand(new Ping()), { name: 'Ada' })
// @ts-expect-error
factory.createCommand('gret')
// @ts-expect-error
new p.Invoker(new Greet()).execute()
// @ts-expect-error
new p.CommandHistory().execute(new Greet(), { name: 5 })

class Cart extends p.SessionSingleton { items: string[] = [] }
class Hits extends p.MemcacheSingleton { count = 0 }
declare const session: { get<T>(key: string): T | undefined; set(key: string, value: string | object): void; forget(key: string): void }
declare const memcached: p.MemcachedConnection
export const items: string[] = Cart.getInstance(session).items
export const hits: Promise<Hits> = Hits.update(memcached, (own) => own.count++)
// @ts-expect-error
Cart.getInstance()
// @ts-expect-error
Hits.getInstance(session)
`

test('criteria, observers, commands and singletons keep their types', () => {
  const path = join(project({ 'use.ts': SOURCE }), 'use.ts')
  const program = ts.createProgram([path], {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    skipLibCheck: true,
  })
  const problems = program
    .getSemanticDiagnostics(program.getSourceFile(path))
    .map(({ start, messageText }) => {
      return `${SOURCE.slice(start, start + 50)}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`
    })
  expect(problems).toEqual([])
}, 120_000)
