import { existsSync, readdirSync } from 'node:fs'
import { homedir } from 'node:os'
import { delimiter, join } from 'node:path'

const POSTGRES_VERSIONS = '/usr/lib/postgresql'
/** Under root the servers run as `nobody`, who cannot read root's home. */
const CONDA_PROGRAMS =
  process.getuid?.() === 0 ? '/opt/myelin-tests' : join(homedir(), '.cache/myelin-tests')

/** The path of the first of these programs that is installed. Debian keeps some servers off a user's PATH. */
export function findProgram(...names) {
  const versions = existsSync(POSTGRES_VERSIONS)
    ? readdirSync(POSTGRES_VERSIONS).sort((a, b) => b - a)
    : []
  const folders = [
    ...process.env.PATH.split(delimiter),
    '/usr/sbin',
    ...versions.map((version) => join(POSTGRES_VERSIONS, version, 'bin')),
  ]
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path))
}

/**
 * What the whole suite needs: any one of `programs`, which the `apt` or `conda` package gives. `pathVariable` names
 * another copy of a conda program. A server with a `variable` is shared by the test files, and that holds its URL.
 */
export const NEEDS = {
  postgres: {
    title: 'PostgreSQL',
    programs: ['initdb'],
    apt: 'postgresql',
    variable: 'TEST_POSTGRES_URL',
  },
  mysql: {
    title: 'MariaDB',
    programs: ['mariadb-install-db'],
    apt: 'mariadb-server',
    variable: 'TEST_MYSQL_URL',
  },
  mysql8: {
    title: 'MySQL 8.4',
    programs: ['mysqld'],
    conda: 'mysql-server=8.4',
    pathVariable: 'TEST_MYSQL8_PROGRAM',
    variable: 'TEST_MYSQL8_URL',
  },
  newestMysql: {
    title: 'the newest MySQL',
    programs: ['mysqld'],
    conda: 'mysql-server>=9.6',
    pathVariable: 'TEST_NEWEST_MYSQL_PROGRAM',
  },
  pgbouncer: { title: 'PgBouncer', programs: ['pgbouncer'], apt: 'pgbouncer' },
  redis: {
    title: 'Redis',
    programs: ['redis-server'],
    apt: 'redis-server',
    variable: 'TEST_REDIS_URL',
  },
  memcached: {
    title: 'Memcached',
    programs: ['memcached'],
    apt: 'memcached',
    variable: 'TEST_MEMCACHED_URL',
  },
  nginx: { title: 'nginx', programs: ['nginx'], apt: 'nginx-light' },
  node24: {
    title: 'Node 24',
    programs: ['node'],
    conda: 'nodejs=24',
    pathVariable: 'TEST_NODE24_PROGRAM',
  },
  node26: {
    title: 'Node 26',
    programs: ['node'],
    conda: 'nodejs=26',
    pathVariable: 'TEST_NODE26_PROGRAM',
  },
  chromium: {
    title: 'Chromium',
    programs: ['chromium', 'chromium-browser', 'google-chrome'],
    apt: 'chromium',
  },
  openssl: { title: 'OpenSSL', programs: ['openssl'], apt: 'openssl' },
}

/** Where .ci/run installs the conda package of one of NEEDS. */
export const condaFolder = (need) => join(CONDA_PROGRAMS, need)

/** The path of the program of one of NEEDS, if it is installed. */
export function programOf(need) {
  const { programs, conda, pathVariable } = NEEDS[need]
  if (!conda) return findProgram(...programs)
  const named = process.env[pathVariable]
  if (named && !existsSync(named))
    throw new Error(`${pathVariable} names ${named}, which does not exist.`)
  const installed = join(condaFolder(need), 'bin', programs[0])
  return named || (existsSync(installed) ? installed : undefined)
}

export const isInstalled = (need) => Boolean(programOf(need))
