// The only file that touches what mysql2 does not document. It has no public way to reach its
// socket, to see the parameters of a prepared statement, or to close one that has options.
import type { Socket } from 'node:net'
import type { Connection as Client, FieldPacket, QueryOptions } from 'mysql2'

export function socketOf(client: Client): Socket {
  return Reflect.get(client, 'stream')
}

/**
 * mysql2 tells TLS of no IP address, so Node takes the name from here, or else checks against
 * "localhost".
 */
export function setTlsHost(client: Client, host: string | undefined): void {
  Reflect.set(socketOf(client), '_host', host)
}

/** `command` is what `execute()` gave. It has no statement if the server refused to prepare it. */
export function parametersOf(command: object): FieldPacket[] | undefined {
  return (command as { statement?: { parameters: FieldPacket[] } }).statement?.parameters
}

/** mysql2 keys a statement by its options too, though its types ask for the text alone. */
export function unprepare(client: Client, options: QueryOptions): void {
  client.unprepare(options as unknown as string)
}
