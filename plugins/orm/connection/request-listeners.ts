import { AsyncResource } from 'node:async_hooks'
import type { IncomingMessage } from 'node:http'
import type { Readable } from 'node:stream'

type Listener = ((...args: unknown[]) => unknown) & { listener?: Listener }

const READING_EVENTS = new Set<string | symbol>(['data', 'readable', 'end'])
const boundStreams = new WeakSet<object>()

/**
 * Node calls a request's listeners from its socket, outside the scope and the transaction of the
 * code that added them. This makes those that read the body run where they were added, and so for
 * each stream that the body is piped to.
 */
export function bindBodyListeners(request: IncomingMessage): void {
  const { 'content-length': length, 'transfer-encoding': encoding } = request.headers
  if (encoding || Number(length)) bindReaders(request)
}

function bindReaders(stream: Readable): void {
  if (boundStreams.has(stream)) return
  boundStreams.add(stream)
  const origins = new WeakMap<Listener, AsyncResource>()
  const { emit, pipe } = stream

  stream.on('newListener', (event: string, listener: Listener) => {
    if (READING_EVENTS.has(event)) origins.set(listener, new AsyncResource('MyelinBodyListener'))
  })
  stream.emit = (event: string | symbol, ...args: unknown[]) => {
    if (!READING_EVENTS.has(event)) return Reflect.apply(emit, stream, [event, ...args])
    const listeners = stream.rawListeners(event) as Listener[]
    for (const listener of listeners) {
      const origin = origins.get(listener.listener ?? listener)
      if (origin) origin.runInAsyncScope(listener, stream, ...args)
      else listener.apply(stream, args)
    }
    return listeners.length > 0
  }
  stream.pipe = (destination, options) => {
    if ('read' in destination) bindReaders(destination as unknown as Readable)
    return Reflect.apply(pipe, stream, [destination, options])
  }
}
