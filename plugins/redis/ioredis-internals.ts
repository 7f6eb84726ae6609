// ioredis has no public way to tell whether a socket owes a reply, and it gives the errors of a
// lost connection no class and no code. So this file, and no other, reads its queue and its
// wording.
import type { Redis } from 'ioredis'

const CONNECTION_LOST = [
  'Connection is closed',
  'Cluster is ended',
  'Cluster is disconn',
  'None of startup',
  'Failed to refresh slots',
  'Command aborted',
]

export function owesReply(client: Redis): boolean {
  return client.commandQueue.length > 0
}

export function meansConnectionLost(message: string): boolean {
  return CONNECTION_LOST.some((start) => message.startsWith(start))
}
