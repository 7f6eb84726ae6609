import { renderHtml } from 'myelin/mvc'
import { clock, describeRedis, redisOf, sessionApp, withCookie } from './support.js'

// Version 1, as browsers and Redis hold it. A change of format adds fixtures, and leaves these as they are.
const COOKIE =
  'myelin_session=v1.PQg6kVMaJ7fmCVlm25CibhIgm8sQ7TTX_RqeIujeDGkILtzP54J2hFfiYTK8AqT1zyA7w3-tZTeCyDGoXGXVe2IdaILgkdTszNbCJuWgNYASLubHHBTODYdMuax7Xx_Zuk3tet-ZWeLPWwZHstYD9RDNIfrPfUxaZzkMZipLpOxOTnFOcT5QGQiOROUiBdcOEtNc5xivDrGGQakgZzM'
const REDIS_COOKIE =
  'myelin_session=v1._gaiuKC6vgPlO6mMpJX7tDZVgSbrDU3TUk8lNjCdVimbHshJbXJ-PuvxTKASh_tZek3QUPDD8A0ryJhz'
const REDIS_KEY = 'session:v1:aWQtb2YtdHdlbnR5LWZvdXItYnl0ZXMh'
const REDIS_HASH = {
  createdAt: '1800000000',
  usedAt: '1800000000',
  csrf: '"c2VjcmV0LW9mLXR3ZW50eS1mb3VyLWJ5"',
  'data:user': '{"id":7}',
  'flash:notice': '"Saved"',
}
const TOKEN = 'fIpuHdUu5zNww9eNFNz99N-ZZaayin_hD-8Nb7BaylwW7qP6cbKJjfL_CtPApx2Y'
const FORM =
  'v1.rDJ6OBIzgeBXMQ8o9X8L2cl7k5m2C4-xcMszq1x62ellm0kBom-4YrDvF0XjlPQ8MaBZd97LhU8C9d4swKnoPSAxSEIuZSLdXMylGzFXyaAkJNfHkcnuPcpPt3hiEuH8YoP_2X8N'
const FORM_COOKIE = 'myelin_session_form=redis.aWQtb2YtdHdlbnR5LWZvdXItYnl0ZXMh'
const FORM_KEY = 'session-form:v1:aWQtb2YtdHdlbnR5LWZvdXItYnl0ZXMh'

async function start(storage) {
  const app = await sessionApp({
    files: { 'resources/views/page.hbs': '{{@flash.notice}}|{{old "title"}}|{{@errors.title}}' },
    session: { storage },
    routes: (router) =>
      router.get('/', () => renderHtml(200, {}, 'page')).post('/', () => 'accepted', 'csrf'),
  })
  clock(1_800_000_010_000)
  return app
}

async function expectContent(app, cookies) {
  await withCookie(app, cookies, '/get/user').expect({ value: { id: 7 } })
  await app
    .newClient()
    .post('/')
    .set('Cookie', cookies)
    .set('X-CSRF-Token', TOKEN)
    .expect('accepted')
  await withCookie(app, cookies, '/').expect('Saved|Hi|is short')
}

test('cookies of version 1 open', async () => {
  await expectContent(await start('cookie'), `${COOKIE}; myelin_session_form=${FORM}`)
})

describeRedis('in Redis (needs TEST_REDIS_URL)', () => {
  test('keys of version 1 open', async () => {
    const app = await start('redis')
    const { prefix, run } = redisOf(app)
    await run((client) => client.hset(prefix + REDIS_KEY, REDIS_HASH))
    await run((client) => client.expire(prefix + REDIS_KEY, 600))
    await run((client) => client.set(prefix + FORM_KEY, FORM, 'EX', 600))
    await expectContent(app, `${REDIS_COOKIE}; ${FORM_COOKIE}`)
  })
})
