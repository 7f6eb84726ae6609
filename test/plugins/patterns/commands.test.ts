import { existsSync } from 'node:fs'
import { readFile, rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { inject, injectable, token } from 'myelin'
import { CommandFactory, CommandHistory, Invoker, MacroCommand } from 'myelin/patterns'
import { project, testApp } from '../../support/project.js'

class Users {
  saved = []
  save(user) {
    return this.saved.push(user) > 0
  }
}

@injectable()
class CreateUser {
  constructor(readonly users: Users) {}
  execute({ name }) {
    if (!name) throw new Error('Name required')
    return this.users.save({ name })
  }
}

/** An undoable command that writes to `log`. Its undo fails the first `failures` times. */
function step(log, name, failures = 0) {
  return {
    async execute(params) {
      await new Promise(setImmediate)
      log.push(name)
      return `${name}:${params}`
    },
    async undo() {
      if (failures-- > 0) throw new Error(`${name} is stuck`)
      log.push(`undo ${name}`)
    },
  }
}
const broken = {
  execute: () => Promise.reject(new Error('broken')),
  undo: () => Promise.reject(new Error('never')),
}

describe('Invoker', () => {
  test('runs the command that it was last given', () => {
    const users = new Users()
    const invoker = new Invoker({ execute: () => 'first' })
    expect(invoker.execute()).toBe('first')
    expect(invoker.setCommand(new CreateUser(users)).execute({ name: 'Ada' })).toBe(true)
    expect(() => invoker.execute({})).toThrow('Name required')
    expect(users.saved).toEqual([{ name: 'Ada' }])
  })

  test('says when it has no command, or got a class', () => {
    expect(() => new Invoker().execute()).toThrow('E_COMMAND_PATTERN Invoker has no command')
    expect(() => new Invoker(CreateUser)).toThrow('an object with an execute() method')
  })
})

describe('CommandFactory', () => {
  test('builds a new command each time, with no application', () => {
    const factory = new CommandFactory(undefined, { 'user.create': CreateUser })
    expect(factory.createCommand('user.create').execute({ name: 'Ada' })).toBe(true)
    expect(factory.createCommand('user.create')).not.toBe(factory.createCommand('user.create'))
  })

  test("the plugin's factory resolves from the container of its own application", async () => {
    const users = new Users()
    const config = { plugins: { patterns: true } }
    const app = await testApp(
      {},
      { config, rebind: (container) => container.bind(Users).toConstantValue(users) },
    )
    app.container.get(CommandFactory).register('user.create', CreateUser)
    app.container.get(CommandFactory).createCommand('user.create').execute({ name: 'Ada' })
    expect(users.saved).toEqual([{ name: 'Ada' }])
    expect((await testApp({}, { config })).container.get(CommandFactory).has('user.create')).toBe(
      false,
    )
  })

  test('names what is wrong', () => {
    const Mailer = token('Mailer')
    @injectable()
    class Send {
      constructor(@inject(Mailer) readonly mailer) {}
    }
    const factory = new CommandFactory()
      .register('user.create', CreateUser)
      .register('users', Users)
    expect(() => factory.createCommand('user.craete')).toThrow(
      'no command "user.craete". Did you mean "user.create"?',
    )
    expect(() => factory.createCommand('constructor')).toThrow('no command "constructor"')
    expect(() => factory.createCommand('users')).toThrow(
      'command "users": a command is an object with an execute()',
    )
    expect(() => factory.register('user.create', CreateUser)).toThrow('another has this name')
    expect(() => factory.register('instance', new Users())).toThrow(
      'command "instance": give its class',
    )
    expect(() => factory.register('send', Send)).toThrow('E_INJECTION Send cannot be built')
  })
})

describe('MacroCommand', () => {
  test('gives each the parameters, collects the results, and undoes last first', async () => {
    const log = []
    const macro = new MacroCommand().addCommand(step(log, 'a'))
    macro.addCommand({ execute: () => log.length }).addCommand(step(log, 'b'))
    expect(await macro.execute('x')).toEqual(['a:x', 1, 'b:x'])
    await macro.undo()
    expect(log).toEqual(['a', 'b', 'undo b', 'undo a'])
  })

  test('a failure undoes the commands before it, and skips those after', async () => {
    const log = []
    const macro = new MacroCommand()
      .addCommand(step(log, 'a'))
      .addCommand(broken)
      .addCommand(step(log, 'b'))
    await expect(macro.execute()).rejects.toThrow(/^broken$/)
    expect(log).toEqual(['a', 'undo a'])
  })

  test('if that fails too, both errors are reported, and undo() finishes the job', async () => {
    const log = []
    const macro = new MacroCommand()
    for (const command of [step(log, 'a', 1), step(log, 'b'), broken]) macro.addCommand(command)
    await expect(macro.execute()).rejects.toMatchObject({
      errors: [{ message: 'broken' }, { message: 'a is stuck' }],
    })
    await macro.undo()
    expect(log).toEqual(['a', 'b', 'undo b', 'undo a'])
  })
})

describe('CommandHistory', () => {
  test('brings back a deleted file', async () => {
    const path = join(project({ 'note.txt': 'kept' }), 'note.txt')
    const deleteFile = {
      async execute() {
        this.backup = await readFile(path)
        return rm(path).then(() => true)
      },
      undo: () => writeFile(path, deleteFile.backup),
    }
    const history = new CommandHistory()
    expect([await history.execute(deleteFile), existsSync(path)]).toEqual([true, false])
    expect([await history.undo(), await history.undo()]).toEqual([true, false])
    expect(await readFile(path, 'utf8')).toBe('kept')
  })

  test('remembers only what succeeded and can be undone, up to its limit', async () => {
    const log = []
    const history = new CommandHistory({ limit: 2 })
    for (const name of 'abc') await history.execute(step(log, name))
    expect(await history.execute({ execute: (n) => n + 1 }, 1)).toBe(2)
    await expect(history.execute(broken)).rejects.toThrow('broken')
    while (history.size) await history.undo()
    expect(log).toEqual(['a', 'b', 'c', 'undo c', 'undo b'])
    expect(() => new CommandHistory({ limit: NaN })).toThrow('limit must be 1 or more')
  })

  test('an undo that fails can be tried again, or cleared', async () => {
    const log = []
    const history = new CommandHistory()
    await history.execute(step(log, 'a'))
    await history.execute(
      new MacroCommand().addCommand(step(log, 'b', 1)).addCommand(step(log, 'c')),
    )
    await expect(history.undo()).rejects.toThrow('b is stuck')
    await history.undo()
    history.clear()
    expect(await history.undo()).toBe(false)
    expect(log).toEqual(['a', 'b', 'c', 'undo c', 'undo b'])
  })
})
