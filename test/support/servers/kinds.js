// How each server is set up and run. None of them waits for the disk, as their data is thrown away.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { programOf } from './programs.js'

const words = (text) => text.split(' ')

const postgres = {
  url: (port) => `postgres://postgres@127.0.0.1:${port}/test`,
  async prepare(server) {
    const locale = process.platform === 'linux' ? 'C.UTF-8' : 'en_US.UTF-8'
    await server.run(
      'initdb',
      words(`-D data -U postgres --auth=trust --encoding=UTF8 --locale=${locale} --no-sync`),
    )
    await server.run('postgres', words('--single -F -D data postgres'), 'CREATE DATABASE test\n')
  },
  command: ({ folder, port, certificate, key }) => [
    ...words(`postgres -F -D data -h 127.0.0.1 -p ${port} --max_connections=300`),
    `--unix_socket_directories=${folder}`,
    '--lc_messages=C',
    ...(certificate ? ['--ssl=on', `--ssl_cert_file=${certificate}`, `--ssl_key_file=${key}`] : []),
  ],
  ready: /ready to accept connections/,
  stopSignal: 'SIGINT',
  killSignal: 'SIGQUIT',
}

const mysqlOptions = (folder) => [
  '--no-defaults',
  `--datadir=${join(folder, 'data')}`,
  `--tmpdir=${folder}`,
  '--innodb-flush-log-at-trx-commit=0',
]
const mariadbOptions = (folder) => [...mysqlOptions(folder), '--innodb-log-file-size=16M']

const mysqlListening = ({ folder, port, certificate, key }) => [
  `--socket=${join(folder, 'socket')}`,
  ...words(
    `--bind-address=127.0.0.1 --port=${port} --max-connections=300 --character-set-server=utf8mb4`,
  ),
  ...(certificate ? [`--ssl-cert=${certificate}`, `--ssl-key=${key}`] : []),
]

const mariadb = {
  url: (port) => `mysql://root@127.0.0.1:${port}/test`,
  // This makes the database "test" as well.
  prepare: (server) =>
    server.run('mariadb-install-db', [
      ...mariadbOptions(server.folder),
      '--auth-root-authentication-method=normal',
    ]),
  command: (server) => ['mariadbd', ...mariadbOptions(server.folder), ...mysqlListening(server)],
  ready: /ready for connections/,
}

/** Oracle's MySQL. It always speaks TLS too, with a certificate of its own making unless it is given one. */
function oracleMysql(need) {
  const options = (folder) => [
    ...mysqlOptions(folder),
    ...words(
      '--skip-log-bin --innodb-doublewrite=OFF --innodb-flush-method=nosync --performance-schema=OFF',
    ),
  ]
  return {
    url: mariadb.url,
    prepare(server) {
      const setUp = join(server.folder, 'set-up.sql')
      writeFileSync(setUp, 'CREATE DATABASE test;\n')
      return server.run(programOf(need), [
        ...options(server.folder),
        '--initialize-insecure',
        `--init-file=${setUp}`,
      ])
    },
    command: (server) => [
      programOf(need),
      ...options(server.folder),
      '--mysqlx=OFF',
      ...mysqlListening(server),
    ],
    ready: /ready for connections/,
  }
}

/** PgBouncer in transaction mode, before every database of the server at `url`. `settings` are lines of its file. */
export function pgbouncerFor(url, settings = {}) {
  const { hostname, port, username, password } = new URL(url)
  return {
    url: (own) => Object.assign(new URL(url), { hostname: '127.0.0.1', port: own }).href,
    prepare({ folder, port: own }) {
      const all = {
        listen_addr: '127.0.0.1',
        listen_port: own,
        unix_socket_dir: '',
        auth_type: 'trust',
        auth_file: 'users.txt',
        pool_mode: 'transaction',
        ...settings,
      }
      const lines = Object.entries(all).map(([name, value]) => `${name} = ${value}`)
      const databases = `* = host=${hostname} port=${port || 5432}`
      writeFileSync(
        join(folder, 'pgbouncer.ini'),
        ['[databases]', databases, '[pgbouncer]', ...lines, ''].join('\n'),
      )
      writeFileSync(
        join(folder, 'users.txt'),
        `"${decodeURIComponent(username)}" "${decodeURIComponent(password)}"\n`,
      )
    },
    command: () => ['pgbouncer', 'pgbouncer.ini'],
    ready: /process up/,
    stopSignal: 'SIGKILL',
  }
}

const redis = {
  url: (port) => `redis://127.0.0.1:${port}`,
  command: ({ port }) => [...words(`redis-server --bind 127.0.0.1 --port ${port} --save`), ''],
  ready: /Ready to accept connections/,
}

const memcached = {
  url: (port) => `memcached://127.0.0.1:${port}`,
  // Only at -vv does it say that it listens.
  command: ({ port }) => words(`memcached -l 127.0.0.1 -p ${port} -U 0 -vv`),
  ready: /server listening/,
}

export const KINDS = {
  postgres,
  mysql: mariadb,
  mysql8: oracleMysql('mysql8'),
  newestMysql: oracleMysql('newestMysql'),
  redis,
  memcached,
}
