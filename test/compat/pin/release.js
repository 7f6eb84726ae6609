import assert from 'node:assert/strict'
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import supertest from 'supertest'

/** A built checkout of a release, which runs applications in processes of their own. */
export class Release {
  #work = mkdtempSync(join(tmpdir(), 'myelin-pin-'))

  constructor(checkout) {
    this.checkout = checkout
    this.manifest = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'))
    mkdirSync(join(this.#work, 'node_modules'))
    symlinkSync(checkout, join(this.#work, 'node_modules/myelin'))
    for (const name of ['typescript', '@types']) {
      symlinkSync(join(checkout, 'node_modules', name), join(this.#work, 'node_modules', name))
    }
  }

  /** Gives a copy of an application that imports this release. */
  install(application) {
    const root = mkdtempSync(join(this.#work, 'app-'))
    cpSync(application, root, { recursive: true })
    return root
  }

  #command(root, args, variables) {
    const binary = join(this.checkout, this.manifest.bin.myelin)
    return [process.execPath, [binary, ...args], { cwd: root, env: variables, encoding: 'utf8' }]
  }

  run(root, args, variables, expectedStatus = 0) {
    const { status, stdout, stderr } = spawnSync(...this.#command(root, args, variables))
    assert.equal(status, expectedStatus, stdout + stderr)
  }

  /** Serves for as long as `work(client)` takes, and gives its result. The client keeps no cookies. */
  async serving(root, variables, work) {
    const child = spawn(...this.#command(root, ['serve'], { PORT: '0', ...variables }))
    const closed = once(child, 'close')
    child.stderr.pipe(process.stderr)
    try {
      for await (const line of createInterface(child.stdout)) {
        const url = /Listening on (http:[\d.:/]+)/.exec(line)?.[1]
        if (url) return await work(supertest(url))
      }
      throw new Error('The release ended before it listened.')
    } finally {
      child.stdout.resume()
      child.kill()
      await closed
    }
  }

  remove() {
    rmSync(this.#work, { recursive: true })
  }
}
