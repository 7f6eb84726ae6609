import { execFileSync } from 'node:child_process'
import { existsSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { findProgram } from '../test/support/servers/programs.js'

/** Debian's packages ask this script before they start a service, and 101 forbids it. */
const FORBID_SERVICES = '#!/bin/sh\nexit 101\n'
const SERVICES = ['mariadb', 'memcached', 'nginx', 'pgbouncer', 'postgresql', 'redis-server']

/**
 * Debian starts a server as it installs it, and again at each boot: nginx then listens on every
 * address. The tests start their own, so this leaves each new service stopped and disabled.
 * `system` is the root of the file system.
 */
export function installWithoutServices(packages, system = '/') {
  const policy = join(system, 'usr/sbin/policy-rc.d')
  const services = () => SERVICES.filter((name) => existsSync(join(system, 'etc/init.d', name)))
  const before = services()
  const hasOwnPolicy = existsSync(policy)
  if (!hasOwnPolicy) writeFileSync(policy, FORBID_SERVICES, { mode: 0o755 })
  try {
    run('apt-get', 'update')
    run('apt-get', 'install', '--yes', '--no-install-recommends', ...packages)
  } finally {
    if (!hasOwnPolicy) rmSync(policy)
    for (const service of services().filter((name) => !before.includes(name))) {
      // The machine's own policy may have let it start. One that forbids starting makes this do
      // nothing.
      run('invoke-rc.d', service, 'stop')
      run('update-rc.d', service, 'disable')
    }
  }
}

function run(program, ...args) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }
  execFileSync(findProgram(program) ?? program, args, { env, stdio: 'inherit' })
}
