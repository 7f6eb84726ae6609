import type { Connection as Client, RowDataPacket } from 'mysql2'

const KILL_TIMEOUT_MS = 5000

/** The server's end of a connection. */
export interface ServerThread {
  isMariadb: boolean
  /**
   * MySQL's own time limit is for reads alone, and a write would go on to commit after its client
   * has hung up.
   */
  killStatement(): Promise<void>
}

/** `connectAgain` opens another connection like the client's. */
export async function threadOf(client: Client, connectAgain: () => Client): Promise<ServerThread> {
  const thread = await identify(client)
  return {
    isMariadb: /mariadb/i.test(thread.version),
    async killStatement() {
      const other = connectAgain().on('error', () => {})
      const deadline = setTimeout(() => other.destroy(), KILL_TIMEOUT_MS).unref()
      try {
        // Behind a load balancer it may reach another server, where the id is somebody else's.
        if ((await identify(other)).server !== thread.server) return
        await other.promise().query(`KILL QUERY ${Number(thread.id)}`)
      } catch {
        // The statement's own caller is told of the timeout, once its connection is cut.
      } finally {
        clearTimeout(deadline)
        other.destroy()
      }
    },
  }
}

async function identify(client: Client): Promise<RowDataPacket> {
  const sql =
    "SELECT VERSION() AS version, CONNECTION_ID() AS id, CONCAT_WS(':', @@hostname, @@port) AS server"
  const [[row]] = await client.promise().query<RowDataPacket[]>(sql)
  return row
}
