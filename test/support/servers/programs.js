import { existsSync, readdirSync } from 'node:fs'
import { delimiter, join } from 'node:path'

const POSTGRES_VERSIONS = '/usr/lib/postgresql'

/** The path of the first of these programs that is installed. Debian keeps some servers off a user's PATH. */
export function findProgram(...names) {
  const versions = existsSync(POSTGRES_VERSIONS) ? readdirSync(POSTGRES_VERSIONS).sort((a, b) => b - a) : []
  const folders = [
    ...process.env.PATH.split(delimiter),
    '/usr/sbin',
    ...versions.map((version) => join(POSTGRES_VERSIONS, version, 'bin')),
  ]
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path))
}

/** What the whole suite needs: any one of `programs`, which the apt package gives. */
export const NEEDS = {
  postgres: { title: 'PostgreSQL', programs: ['initdb'], apt: 'postgresql', variable: 'TEST_POSTGRES_URL' },
  mysql: { title: 'MariaDB', programs: ['mariadb-install-db'], apt: 'mariadb-server', variable: 'TEST_MYSQL_URL' },
  redis: { title: 'Redis', programs: ['redis-server'], apt: 'redis-server', variable: 'TEST_REDIS_URL' },
  memcached: { title: 'Memcached', programs: ['memcached'], apt: 'memcached', variable: 'TEST_MEMCACHED_URL' },
  chromium: { title: 'Chromium', programs: ['chromium', 'chromium-browser', 'google-chrome'], apt: 'chromium' },
  openssl: { title: 'OpenSSL', programs: ['openssl'], apt: 'openssl' },
}

export const isInstalled = (need) => Boolean(findProgram(...NEEDS[need].programs))
