import type { Socket } from 'node:net'
import type { Context } from 'koa'

const pipelined = new WeakMap<Socket, Set<() => void>>()

/** Whether the connection ended before the whole answer was written. */
export function hasClientLeft({ req, res }: Context): boolean {
  return !res.writableEnded && (res.destroyed || !req.socket.writable)
}

/**
 * Calls `listener` once, when the response has been sent or abandoned. Gives the function that
 * cancels this.
 */
export function onResponseClosed({ req, res }: Context, listener: () => void): () => void {
  // Node gives no event to a pipelined response that loses its connection while an earlier one is
  // being sent.
  const queued = res.socket ? undefined : listenersOf(req.socket)
  const cancel = () => {
    res.off('close', notify)
    queued?.delete(notify)
  }
  const notify = () => {
    cancel()
    listener()
  }
  res.on('close', notify)
  queued?.add(notify)
  return cancel
}

/** Whether the response has been sent or abandoned. */
export function isResponseClosed({ req, res }: Context): boolean {
  return res.writableFinished || res.destroyed || req.socket.destroyed
}

export async function responseClosed(ctx: Context): Promise<void> {
  if (isResponseClosed(ctx)) return
  await new Promise<void>((resolve) => onResponseClosed(ctx, resolve))
}

function listenersOf(socket: Socket): Set<() => void> {
  const known = pipelined.get(socket)
  if (known) return known
  const listeners = new Set<() => void>()
  pipelined.set(socket, listeners)
  socket.once('close', () => listeners.forEach((notify) => notify()))
  return listeners
}
