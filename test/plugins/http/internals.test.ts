// A failure here means that Koa or Node has changed a private member. Mend the file that it names.
import { createServer } from 'node:http'
import Koa from 'koa'
import supertest from 'supertest'
import {
  isStatusSet,
  markStatusSet,
  sendThroughKoa,
  storeBody,
} from '../../../plugins/http/koa-internals.js'
import { interceptClose, sentHeadOf } from '../../../plugins/http/node-internals.js'
import { eventually } from '../../support/process.js'

const answering = (answer) =>
  supertest(createServer((req, res) => answer(new Koa().createContext(req, res)))).get('/')

describe('koa-internals.ts', () => {
  test('_explicitStatus tells whether a status was set, and keeps it from changing', async () => {
    const seen = []
    await answering((ctx) => {
      seen.push(isStatusSet(ctx.response))
      ctx.status = 404
      seen.push(isStatusSet(ctx.response))
      ctx.res.end()
    })
    expect(seen).toEqual([false, true])
    await answering((ctx) => {
      ctx.res.statusCode = 202
      markStatusSet(ctx.response)
      ctx.body = 'text'
      ctx.res.end('text')
    }).expect(202)
  })

  test('_body is the body, and handleRequest() sends it with its status', async () => {
    await answering((ctx) => {
      ctx.status = 201
      storeBody(ctx.response, 'stored')
      sendThroughKoa(ctx)
    }).expect(201, 'stored')
  })
})

describe('node-internals.ts', () => {
  test('_header holds the head once it is written', async () => {
    const heads = []
    await answering(({ res }) => {
      heads.push(sentHeadOf(res))
      heads.push(sentHeadOf(res.writeHead(200, { 'X-Only-Here': 'yes' })))
      res.end()
    })
    expect(heads).toEqual([undefined, expect.stringContaining('\r\nX-Only-Here: yes\r\n')])
  })

  test('Node closes a connection through destroySoon()', async () => {
    let calls = 0
    await answering(({ req, res }) => {
      interceptClose(req.socket, (close) => close(calls++))
      res.setHeader('Connection', 'close').end()
    })
    expect(await eventually(() => calls)).toBe(1)
  })
})
