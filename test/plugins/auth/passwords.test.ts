import { createHook } from 'node:async_hooks'
import fc from 'fast-check'
import { hashPassword, needsRehash, verifyPassword } from 'myelin/auth'

// Made with Python's hashlib.scrypt.
const PASSWORD = 'correct hors\u00e9'
const CURRENT =
  '$scrypt$v=1$ln=15,r=8,p=3$AAECAwQFBgcICQoLDA0ODw$5qpCw6Fe34ltQIh0V1oQCNhfu7sUNHbWc6I6Ipb4QrM'
const WEAKER =
  '$scrypt$v=1$ln=10,r=8,p=1$AAECAwQFBgcICQoLDA0ODw$tfTsNDQ/DLSifhHU+e5537iBuHP9qpCzkfQsnFLQKnY'
const STRONGER =
  '$scrypt$v=1$ln=17,r=8,p=1$AAECAwQFBgcICQoLDA0ODw$99FVJZs3k+DHAUEia2WCo6kc29EJbf3dvl0cNtIBFUk'

/** How many scrypt jobs `work` starts, and the most that run at once. */
async function jobsOf(work) {
  const running = new Set()
  const jobs = { count: 0, atOnce: 0 }
  const hook = createHook({
    init(id, type) {
      if (type !== 'SCRYPTREQUEST') return
      jobs.count++
      jobs.atOnce = Math.max(jobs.atOnce, running.add(id).size)
    },
    before: (id) => void running.delete(id),
  }).enable()
  await work().finally(() => hook.disable())
  return jobs
}

test('a hash names its version and cost, is salted, and verifies its password alone', async () => {
  const [hash, again] = await Promise.all([hashPassword('s3cret'), hashPassword('s3cret')])
  expect(hash).toMatch(/^\$scrypt\$v=1\$ln=15,r=8,p=3\$.{22}\$.{43}$/)
  expect(again).not.toBe(hash)
  expect(await verifyPassword('s3cret', hash)).toBe(true)
  expect(await verifyPassword('S3cret', hash)).toBe(false)
  expect(needsRehash(hash)).toBe(false)
})

test('stored hashes of version 1 verify at their own cost, and only a weaker one needs a rehash', async () => {
  for (const hash of [CURRENT, WEAKER, STRONGER])
    expect(await verifyPassword(PASSWORD, hash)).toBe(true)
  expect([CURRENT, WEAKER, STRONGER].map(needsRehash)).toEqual([false, true, false])
})

test('Unicode spellings of a password are one password, but spaces count', async () => {
  expect(await verifyPassword('correct horse\u0301', WEAKER)).toBe(true)
  expect(await verifyPassword('\uff43orrect hors\u00e9', WEAKER)).toBe(true)
  expect(await verifyPassword(`${PASSWORD} `, WEAKER)).toBe(false)
  expect(await verifyPassword('\u00e9', await hashPassword('e\u0301'))).toBe(true)
})

test('a very long password counts to its last character', async () => {
  const long = `a${'\u0301\u0316'.repeat(250_000)}`
  const hash = await hashPassword(`${long}1`)
  expect(await verifyPassword(`${long}1`, hash)).toBe(true)
  expect(await verifyPassword(`${long}2`, hash)).toBe(false)
})

test.each([undefined, null, ''])(
  'with %j for a hash, the work is done and the answer is false',
  async (hash) => {
    const jobs = await jobsOf(async () => expect(await verifyPassword('', hash)).toBe(false))
    expect(jobs.count).toBe(1)
  },
)

test('a password that is not text is wrong, and cannot be hashed', async () => {
  const ofEmptyText = await hashPassword('')
  expect(await verifyPassword(undefined, ofEmptyText)).toBe(false)
  expect(await verifyPassword([PASSWORD], WEAKER)).toBe(false)
  await expect(hashPassword(undefined)).rejects.toMatchObject({ code: 'E_PASSWORD' })
})

test('a burst of logins leaves threads for other work', async () => {
  const burst = () => Promise.all(Array.from({ length: 9 }, () => verifyPassword(PASSWORD, WEAKER)))
  const jobs = await jobsOf(burst)
  expect(jobs.count).toBe(9)
  expect(jobs.atOnce).toBeLessThanOrEqual(
    Math.max(1, (Number(process.env.UV_THREADPOOL_SIZE) || 4) / 2),
  )
})

test.each([
  [`$2y$10$${'a'.repeat(53)}`, 'bcrypt'],
  ['$argon2id$v=19$m=65536,t=4,p=1$c2FsdA$aGFzaA', 'Argon2'],
  [CURRENT.slice(0, 60), 'damaged'],
  [CURRENT.replace('ln=15', 'ln=40'), 'too costly'],
  [CURRENT.replace('p=3', 'p=99'), 'too costly'],
  [CURRENT.replace('ln=15,r=8', 'ln=16,r=1'), 'damaged'],
  [CURRENT.replace('v=1', 'v=2'), 'version'],
  ['stored-in-plain', 'not made by hashPassword()'],
])('the hash %s is an error that does not quote it', async (hash, fault) => {
  const error = await verifyPassword(hash, hash).catch((error) => error)
  expect(error).toMatchObject({ code: 'E_PASSWORD_HASH', message: expect.stringContaining(fault) })
  expect(error.message).not.toContain(hash)
  expect(needsRehash(hash)).toBe(true)
})

test('a hash with a piece cut out never verifies', async () => {
  const position = fc.nat(WEAKER.length - 1)
  await fc.assert(
    fc.asyncProperty(position, fc.integer({ min: 1, max: 50 }), async (at, length) => {
      const damaged = WEAKER.slice(0, at) + WEAKER.slice(at + length)
      const outcome = await verifyPassword(PASSWORD, damaged).catch((error) => error.code)
      expect([false, 'E_PASSWORD_HASH']).toContain(outcome)
    }),
  )
})
