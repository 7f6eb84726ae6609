import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { report } from '../harness/report.js'
import { interleave } from '../harness/rounds.js'
import { inBench } from '../harness/server.js'
import { ROWS, drafts } from '../peers/orm/data.js'
import { withBlog } from '../peers/orm/database.js'

// There are some sixty figures to take, so each gets a quarter of the time that a server would.
const SECONDS = Number(process.env.BENCH_SECONDS ?? 1) / 4
const WARM_UP_SECONDS = 2

const WORKS = {
  find: 'one row by key',
  list: '1,000 rows',
  listWithAuthors: '1,000 rows with their authors',
  insert: 'inserting 1,000 rows',
}

/** Each entrant is a file in peers/orm. The first is the base of the ratios. */
const entrantsWith = (driver) => ({
  [driver]: { library: driver },
  [`${driver}, prepared`]: { library: driver, form: 'prepared' },
  Myelin: { library: 'myelin' },
  'Sequelize models': { library: 'sequelize' },
})

export default async function () {
  await compare('PostgreSQL', 'postgres', {
    ...entrantsWith('pg'),
    TypeORM: { library: 'typeorm' },
    Drizzle: { library: 'drizzle' },
    'Drizzle, prepared': { library: 'drizzle', form: 'prepared', without: 'insert' },
  })
  await compare('MariaDB', 'mysql', entrantsWith('mysql2'))
  await compare('SQLite', 'sqlite', entrantsWith('sqlite3'))
}

function compare(title, dialect, entrants) {
  return withBlog(dialect, async (url, db) => {
    const workers = []
    try {
      for (const [name, entrant] of Object.entries(entrants))
        workers.push([name, await startWorker(entrant, url)])
      for (const [work, label] of Object.entries(WORKS)) {
        const measure = async (worker, seconds = SECONDS) => {
          const { count, perSecond } = await worker.ask({ work, seconds })
          if (work === 'insert') await checkAndEmpty(db, dialect, count)
          return perSecond
        }
        const running = Object.fromEntries(
          workers.filter(([name]) => entrants[name].without !== work),
        )
        for (const worker of Object.values(running)) await measure(worker, WARM_UP_SECONDS)
        report(`${title}: ${label}`, 'Calls/s', await interleave(running, measure), workers[0][0])
      }
    } finally {
      await Promise.all(workers.map(([, worker]) => worker.stop()))
    }
  })
}

/** Starts an entrant in a process of its own, on the first core. */
async function startWorker({ library, form = 'plain' }, url) {
  const child = spawn(
    'taskset',
    ['-c', '0', process.execPath, inBench('peers/orm/worker.js'), library, url, form],
    {
      env: { PATH: process.env.PATH, NODE_ENV: 'production' },
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    },
  )
  const exited = once(child, 'exit')
  const answer = async () => {
    const [message] = await Promise.race([once(child, 'message'), exited.then(() => [])])
    assert(message, `${library} ended without an answer`)
    return message
  }
  await answer()
  return {
    ask: (message) => child.send(message) && answer(),
    stop: () => child.kill('SIGKILL') && exited,
  }
}

async function checkAndEmpty(db, dialect, calls) {
  const [stored] = await db.raw(
    'SELECT COUNT(*) AS total, SUM(views + LENGTH(body)) AS digest FROM drafts',
  )
  const digest = drafts.reduce((sum, { views, body }) => sum + views + body.length, 0)
  assert.deepEqual([Number(stored.total), Number(stored.digest)], [calls * ROWS, calls * digest])
  await db.raw(dialect === 'sqlite' ? 'DELETE FROM drafts' : 'TRUNCATE TABLE drafts')
}
