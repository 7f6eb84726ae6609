// How each server is set up and run. None of them waits for the disk, as their data is thrown away.
import { join } from 'node:path'

const words = (text) => text.split(' ')

const postgres = {
  url: (port) => `postgres://postgres@127.0.0.1:${port}/test`,
  async prepare(server) {
    const locale = process.platform === 'linux' ? 'C.UTF-8' : 'en_US.UTF-8'
    await server.run('initdb', words(`-D data -U postgres --auth=trust --encoding=UTF8 --locale=${locale} --no-sync`))
    await server.run('postgres', words('--single -F -D data postgres'), 'CREATE DATABASE test\n')
  },
  command: ({ port, certificate, key }) => [
    ...words(`postgres -F -D data -h 127.0.0.1 -p ${port} --unix_socket_directories= --max_connections=300`),
    '--lc_messages=C',
    ...(certificate ? ['--ssl=on', `--ssl_cert_file=${certificate}`, `--ssl_key_file=${key}`] : []),
  ],
  ready: /ready to accept connections/,
  stopSignal: 'SIGINT',
  killSignal: 'SIGQUIT',
}

const mariadbOptions = (folder) => [
  '--no-defaults',
  `--datadir=${join(folder, 'data')}`,
  `--tmpdir=${folder}`,
  ...words('--innodb-log-file-size=16M --innodb-flush-log-at-trx-commit=0'),
]

const mysql = {
  url: (port) => `mysql://root@127.0.0.1:${port}/test`,
  // This makes the database "test" as well.
  prepare: (server) =>
    server.run('mariadb-install-db', [...mariadbOptions(server.folder), '--auth-root-authentication-method=normal']),
  command: ({ folder, port, certificate, key }) => [
    'mariadbd',
    ...mariadbOptions(folder),
    `--socket=${join(folder, 'socket')}`,
    ...words(`--bind-address=127.0.0.1 --port=${port} --max-connections=300 --character-set-server=utf8mb4`),
    ...(certificate ? [`--ssl-cert=${certificate}`, `--ssl-key=${key}`] : []),
  ],
  ready: /ready for connections/,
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

export const KINDS = { postgres, mysql, redis, memcached }
