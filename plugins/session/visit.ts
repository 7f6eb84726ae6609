import type { Context } from 'koa'
import { MyelinError, ScopeKey } from '../../kernel/index.js'
import { scopeOf } from '../http/index.js'
import { isSeen, keepPrivate } from './caching.js'
import { maskedToken, newCsrfSecret } from './csrf-token.js'
import { CSRF, FIRST, UNCONFIRMED, isExpendable } from './fields.js'
import { Sessions } from './sessions.js'
import { cookieStore } from './stores/cookie-store.js'
import type { SessionRecord } from './stores/session-store.js'

const VISIT = new ScopeKey<Visit>()

/**
 * One request's copy of a session: it loads the record, notes what changes, and saves that before
 * the response.
 */
export class Visit {
  readonly #sessions: Sessions
  readonly #changed = new Set<string>()
  /** Flash fields that were read from an earlier request. */
  readonly #shown = new Set<string>()
  #record: SessionRecord
  /** Undefined while the record is not stored. */
  #id: string | undefined
  /**
   * Of further cookies of the same name. They end with this session, or one would take its place
   * after a logout.
   */
  #otherIds: string[] = []
  #hasOldKey = false
  /** Whether this request is the first to bring the cookie back. */
  #isConfirming = false
  #isRegenerated = false
  #hasGivenToken = false
  #loading: Promise<void> | undefined
  /** Why the record cannot be used. */
  #fault: (() => unknown) | undefined
  #isUsed = false
  #isDestroyed = false
  #isSecret = false
  #isOver = false

  private constructor(private readonly ctx: Context) {
    this.#sessions = Sessions.of(ctx)
    this.#record = this.#emptyRecord()
    if (this.#sessions.cookie.isSent(ctx)) this.#fault = notLoaded
    this.#sessions.server.beforeResponse(ctx, () => this.#finish())
  }

  static of(ctx: Context): Visit {
    const scope = scopeOf(ctx)
    return VISIT.get(scope) ?? VISIT.set(scope, new Visit(ctx))
  }

  /**
   * Never rejects. A failure is thrown by each use, so that a page that needs no session outlives
   * the store.
   */
  load(): Promise<void> {
    return (this.#loading ??= this.#read().then(
      () => void (this.#fault = undefined),
      (error) => void (this.#fault = () => error),
    ))
  }

  get fields(): ReadonlyMap<string, string> {
    if (this.#fault) throw this.#fault()
    this.#isUsed = true
    return this.#record.fields
  }

  /** Undefined removes the field. */
  write(name: string, json: string | undefined): void {
    this.#shown.delete(name)
    if (this.fields.get(name) === json) return
    this.#assertOpen()
    if (json === undefined) this.#record.fields.delete(name)
    else this.#record.fields.set(name, json)
    this.#changed.add(name)
  }

  /** Reads a flash field, which then lasts to the end of this request. */
  show(name: string): string | undefined {
    const json = this.fields.get(name)
    if (json !== undefined) this.#shown.add(name)
    return json
  }

  /** What the store knows the session by. Undefined while it is not stored. */
  get id(): string | undefined {
    return this.#id
  }

  get csrfSecret(): string | undefined {
    const json = this.fields.get(CSRF)
    return json && JSON.parse(json)
  }

  csrfToken(): string {
    this.#isSecret = true
    this.#hasGivenToken = true
    return maskedToken(this.csrfSecret ?? this.#renewCsrfSecret())
  }

  async regenerate(): Promise<void> {
    // What the store held last, and not this copy: a session that was logged out meanwhile must
    // pass nothing on.
    const record = { ...this.#emptyRecord(), fields: (await this.#take())?.fields ?? new Map() }
    for (const name of this.#changed) {
      const json = this.#record.fields.get(name)
      if (json === undefined) record.fields.delete(name)
      else record.fields.set(name, json)
    }
    record.fields.delete(FIRST)
    record.fields.delete(UNCONFIRMED)
    this.#record = record
    this.#isRegenerated = true
    this.#renewCsrfSecret()
  }

  async destroy(): Promise<void> {
    await this.#take()
    this.#record = this.#emptyRecord()
    this.#changed.clear()
    this.#isDestroyed = true
  }

  async save(): Promise<void> {
    if (!this.#isUsed) return
    const { ctx } = this
    const { cookie, firstTokens, lifetime } = this.#sessions
    const hasEnded = this.#isRegenerated || this.#isDestroyed
    if (this.#id) {
      if (this.#isConfirming) this.write(UNCONFIRMED, undefined)
      const isDue = !ctx.headerSent && (this.#hasOldKey || lifetime.needsRenewal(this.#record))
      if (isDue || this.#changed.size) await this.#update(this.#id)
    } else if (this.#record.fields.size) {
      await this.#create(!hasEnded)
    } else if (this.#isDestroyed && cookie.isSent(ctx)) {
      cookie.clear(ctx)
      this.#isSecret = true
    }
    if (hasEnded && !ctx.headerSent) firstTokens.forgetAll(ctx)
    this.#isDestroyed = false
    this.#isRegenerated = false
    this.#guardFromCaches()
  }

  async #read(): Promise<void> {
    const { cookie, lifetime, seal, store } = this.#sessions
    const genuine = cookie.read(this.ctx).flatMap((value) => seal.open(value) ?? [])
    const ids = genuine.map(({ bytes }) => bytes.toString())
    for (const [at, id] of ids.entries()) {
      const record = await store.read(id)
      // A dead cookie is not cleared: this answer could arrive after one that brings its successor.
      if (!record || !(lifetime.secondsLeft(record) > 0)) continue
      this.#record = record
      this.#id = id
      this.#otherIds = ids.slice(at + 1).filter((other) => other !== id)
      this.#hasOldKey = genuine[at].hasOldKey
      this.#isConfirming = record.fields.has(UNCONFIRMED)
      return
    }
  }

  async #take(): Promise<SessionRecord | undefined> {
    await this.load()
    void this.fields
    this.#assertOpen()
    const { store } = this.#sessions
    for (const other of this.#otherIds.splice(0)) await store.take(other)
    const record = this.#id ? await store.take(this.#id) : this.#record
    this.#id = undefined
    return record
  }

  async #create(isFirst: boolean): Promise<void> {
    const { firstTokens, settings, store } = this.#sessions
    const { fields } = this.#record
    // Made now, so that two tabs never each make one for the same session.
    if (!this.csrfSecret) this.#renewCsrfSecret()
    if (isFirst) fields.set(FIRST, '1')
    const isOnServer = store.name !== cookieStore.name
    if (isFirst && isOnServer && isExpendable(fields)) fields.set(UNCONFIRMED, '1')
    this.#changed.clear()
    this.#hold(await store.create(this.#record, this.#touch()))
    if (isFirst && this.#hasGivenToken)
      firstTokens.remember(this.ctx, this.csrfSecret!, settings.idle_timeout)
  }

  async #update(id: string): Promise<void> {
    const changed = [...this.#changed]
    const hasChanges = changed.some((name) => name !== UNCONFIRMED)
    this.#changed.clear()
    const next = await this.#sessions.store.update(id, this.#record, this.#touch(), changed)
    if (next === undefined) {
      if (hasChanges)
        this.#sessions.logger.warn('A session ended during a request, whose changes to it are void')
    } else if (next !== id || this.#hasOldKey) {
      this.#hold(next)
    }
  }

  /** Sets the last-used time, and gives the seconds for which to store the record. */
  #touch(): number {
    const { lifetime } = this.#sessions
    this.#record.usedAt = lifetime.now()
    return lifetime.secondsToStore(this.#record)
  }

  #hold(id: string): void {
    const { cookie, lifetime, seal, settings } = this.#sessions
    cookie.write(
      this.ctx,
      seal.close(Buffer.from(id)),
      this.#record.createdAt + settings.max_lifetime - lifetime.now(),
    )
    this.#id = id
    this.#hasOldKey = false
    this.#isSecret = true
  }

  #renewCsrfSecret(): string {
    const secret = newCsrfSecret()
    this.write(CSRF, JSON.stringify(secret))
    return secret
  }

  #guardFromCaches(): void {
    const { ctx } = this
    ctx.vary('Cookie')
    if (this.#isSecret || (this.#id && !ctx.res.hasHeader('Cache-Control'))) keepPrivate(ctx)
  }

  async #finish(): Promise<void> {
    const isSpent = isSeen(this.ctx) && !this.ctx.headerSent
    for (const name of [...this.#shown])
      if (isSpent || this.#changed.has(name)) this.write(name, undefined)
    try {
      await this.save()
    } finally {
      this.#isOver = true
    }
  }

  #emptyRecord(): SessionRecord {
    const now = this.#sessions.lifetime.now()
    return { createdAt: now, usedAt: now, fields: new Map() }
  }

  #assertOpen(): void {
    if (!this.#isOver) return
    throw new MyelinError(
      'E_SESSION',
      'the session was changed after its request had been answered. Await that work.',
    )
  }
}

function notLoaded(): MyelinError {
  return new MyelinError(
    'E_SESSION',
    'the session is not loaded. Outside filters and actions, await session.load().',
  )
}
