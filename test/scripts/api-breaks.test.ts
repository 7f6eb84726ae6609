import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { findBreaks } from '../../scripts/api/breaks.js'
import { REPOSITORY } from '../support/process.js'

const RELEASED = readFileSync(join(REPOSITORY, 'test/compat/releases/0.1.0/api-report.md'), 'utf8')

/** The released report, in which the first `before` at or after each `place` has become `after`. */
function edited(edits) {
  return edits.reduce((report, [place, before, after]) => {
    const start = report.indexOf(place)
    const at = report.indexOf(before, start)
    if (start < 0 || at < 0) throw new Error(`The report has no "${before}" after "${place}"`)
    return report.slice(0, at) + after + report.slice(at + before.length)
  }, RELEASED)
}

const adding = (place, member) => [place, ' {\n', ` {\n    ${member}\n`]

// prettier-ignore
const BREAKS = [
  ['myelin/auth needsRehash: is gone', ['namespace myelin_auth', 'needsRehash,', '']],
  ['myelin/patterns EventEmitter: is gone', ['namespace myelin_patterns', 'EventEmitter,', '']],
  ['myelin/orm Ddl typeSql: is gone', ['namespace Ddl', 'typeSql,', '']],
  ['myelin inject: is no longer inversify inject', ['import { inject }', 'inversify', 'another']],
  ['myelin/health HealthCheck: is no longer a value', ['const HealthCheck', 'HealthCheck', 'Other']],
  // Other classes have the very same line.
  ['myelin/orm Database: close: is gone', ['class Database ', 'close(): Promise<void>;', '']],
  ['myelin/orm Model: static first: is gone', ['class Queryable', 'static first<', 'static firstOne<']],
  ['myelin/orm Query: distinct: is gone', ['class Clauses', 'distinct(): this;', '']],
  ['myelin/http ServerSettings: signals: is gone', ['interface ServerSettings', 'signals: boolean;', '']],
  ['myelin/session default: session: cookie_name: is gone', ['interface SessionSettings', 'cookie_name: string;', '']],
  ['myelin BootOptions: rebind: is gone', ['interface BootOptions', 'rebind?', 'bind?']],
  ['myelin Config: get: parameter fallback is gone', ['class Config ', 'get<T>(key: string, fallback: T): T;', '']],
  ['myelin boot: parameter directory: URL is no longer allowed', ['function boot', 'string | URL', 'string']],
  ['myelin boot: parameter directory is now required', ['function boot', 'directory?', 'directory']],
  ['myelin suggest: parameter limit is now required', ['function suggest', ')', ', limit: number)']],
  ['myelin readText: parameter name is gone', ['function readText', ', name?: string', '']],
  ['myelin messageOf: parameter error: unknown has become Error', ['function messageOf', 'unknown', 'Error']],
  ['myelin/http AddressList: constructor: parameter entries', ['class AddressList', 'readonly string[]', 'string[]']],
  ['myelin/orm Model: static find: parameter key: bigint is no longer allowed', ['type Key =', ' | bigint', '']],
  ['myelin/orm Query: where: parameter condition', ['type Operand =', ' | Date', '']],
  ['myelin/orm ColumnType: "uuid" is no longer allowed', ['const COLUMN_TYPES', '"uuid", ', '']],
  ["MigrationStatus: state: 'missing' is no longer allowed", ['interface MigrationStatus', " | 'missing'", '']],
  ['myelin messageOf: result', ['function messageOf', '): string', '): Error & object']],
  ['myelin/session Session: csrfToken: result: may now be null', ['class Session ', 'string', 'string | null']],
  ['Session: forget: result: void has become Promise<void>', ['forget(key: string): void', 'void', 'Promise<void>']],
  ['myelin/orm Page: total: is now optional', ['interface Page<', 'total:', 'total?:']],
  ['myelin/routing Request: params: is now read-only', ['class Request_2', 'params:', 'readonly params:']],
  ['myelin/mvc Controller: routeExists: is now protected', ['class Controller', 'routeExists', 'protected routeExists']],
  ['myelin/mvc Controller: is now abstract', ['class Controller', 'class', 'abstract class']],
  ['myelin/mvc Controller: constructor: now needs arguments', adding('class Controller', 'constructor(app: object);')],
  ['myelin/orm DeadlockError: no longer extends QueryError', ['class DeadlockError', 'QueryError', 'MyelinError']],
  ['myelin/http HttpError: no longer extends Error', ['class HttpError', ' extends Error', '']],
  ['myelin token: type parameter T has a new constraint', ['function token<', '<T>', '<T extends object>']],
  ['myelin/orm Model: type parameter Id has lost its default', ['class Model<', ' = number', '']],
  ['myelin/routing ActionResponse: end: must now be implemented', adding('class ActionResponse', 'abstract end(): void;')],
  ['myelin/view-cache CacheStore: touch: is new and required', adding('interface CacheStore ', 'touch(): void;')],
  ['myelin/auth UserProvider: findByName: is new and required', adding('interface UserProvider', 'findByName(): void;')],
  ['myelin/rate-limit Counter: limit: is new and required', adding('interface Counter', 'limit: number;')],
  ['myelin/events Listener: name: is new and required', adding('interface Listener_2', 'name: string;')],
  ['myelin/migrations MigrateOptions: log: is new and required', adding('interface Reporting', 'log: string;')],
  ['createTable: parameter options: engine: is new and required', adding('interface TableOptions ', 'engine: string;')],
  ['myelin/migrations Migration: down: is now required', ['interface Migration ', 'down?', 'down']],
  // What a program implements may not be handed more than it was.
  ['UserProvider: findById: parameter id: may now be bigint', ['interface UserProvider', 'number', 'number | bigint']],
  ['RateLimitStore: hit: result: Counter is no longer allowed', ['interface RateLimitStore ', 'Counter | ', '']],
]

test.each(BREAKS)('it finds %s', (expected, edit) => {
  expect(findBreaks(RELEASED, edited([edit]))).toContainEqual(expect.stringContaining(expected))
})

test('it lets a result through that is now an intersection with the released one', () => {
  const edit = ['function messageOf', '): string', '): object & string']
  expect(findBreaks(RELEASED, edited([edit]))).toEqual([])
})

test('it lets additions and widenings through', () => {
  const report = edited([
    ['function boot', 'function boot', 'function reboot(): void;\nfunction boot'],
    ['namespace myelin ', 'boot,', 'boot, reboot,'],
    adding('class Session ', 'touch(): void;'),
    adding('class Session ', 'forget(keys: string[]): void;'),
    adding('class Request_2', 'get signal(): AbortSignal;'),
    adding('interface BootOptions', 'quiet?: boolean;'),
    adding('interface CacheStore ', 'touch?(): void;'),
    // Programs only read these, or give a part of them.
    adding('interface ServerSettings', 'max_requests: number;'),
    adding('interface DatabaseSettings', 'max_waiting: number;'),
    adding('interface CacheSettings', 'compress: boolean;'),
    adding('interface CommandContext', 'signal: AbortSignal;'),
    adding('interface Dialect', 'limit(count: number): string;'),
    ['function hashPassword', ')', ', options?: { signal?: AbortSignal })'],
    ['function suggest', 'known:', 'known?:'],
    ['function needsRehash', 'string', 'string | null'],
    ['function throwAll', 'unknown[]', 'readonly unknown[]'],
    ['function readDotEnv', '(path: string)', '<Path extends string | URL>(file: Path)'],
    ['function findYaml', 'string | undefined', 'string'],
    ['type Key =', 'bigint', 'bigint | readonly Key[]'],
    ['type Operand =', 'null', 'null | Buffer'],
    ['const COLUMN_TYPES', '"enum"', '"enum", "binary"'],
    ['interface TableOptions_2', 'primaryKey?: string', 'primaryKey?: string | string[]'],
    ['interface HealthCheck', 'signal: AbortSignal', 'signal: AbortSignal, attempt: number'],
    ['interface Page<', '<M>', '<M, Cursor = never>'],
  ])
  expect(findBreaks(RELEASED, report)).toEqual([])
})

test('it lets through what no program can see: a private name, a number, or the base that holds a member', () => {
  const moved = edited([
    ['class Model<', 'isStored(): boolean;', ''],
    adding('class Stateful', 'isStored(): boolean;'),
    ['interface RunOptions', 'interface RunOptions', 'type RunOptions ='],
    ['class Session ', 'key: string', 'name: Text'],
    ['type Row =', 'type Row', 'type Text = string;\ntype Row'],
  ])
  const renamed = moved
    .replace(/\bSurroundings\b/g, 'RedisContext')
    .replace(/\b(Request|Filter|Logger)_2\b/g, '$1_3')
  expect(findBreaks(RELEASED, renamed)).toEqual([])
})

test('a list of keys may leave out a new member, but not a released one', () => {
  const leavingOut = (name) =>
    edited([
      adding('class Model<', 'refresh(): void;'),
      ['type AnyModel', 'type AnyModel = Model<unknown>;', ''],
      ['type Row =', 'type', 'interface AnyModel extends Model<unknown> { refresh: any }\ntype'],
      ['type KeysOfKind', "'id'", `'id' | '${name}'`],
    ])
  expect(findBreaks(RELEASED, leavingOut('refresh'))).toEqual([])
  expect(findBreaks(RELEASED, leavingOut('save'))).not.toEqual([])
})

test('it refuses what is not a report', () => {
  expect(() => findBreaks(RELEASED, '')).toThrow('has none')
  expect(() => findBreaks(RELEASED, edited([['class Auth ', '{', '{{']]))).toThrow('does not parse')
})
