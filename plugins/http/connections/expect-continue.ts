import type { IncomingMessage, ServerResponse } from 'node:http'

const READING_EVENTS = new Set<string | symbol>(['data', 'readable', 'end'])

/**
 * A client that sends `Expect: 100-continue` holds its body back until it is asked for. This asks
 * when something begins to read it, so that a filter or a limit can refuse the request first.
 */
export function continueOnRead(request: IncomingMessage, response: ServerResponse): void {
  const { writeHead } = response
  let isAsked = false
  const ask = () => {
    if (!isAsked && !response.headersSent) response.writeContinue()
    isAsked = true
  }
  request.on('newListener', (event) => READING_EVENTS.has(event) && ask())
  // An action may accept the request first, and read it afterwards.
  response.writeHead = function (this: ServerResponse, ...head: Parameters<typeof writeHead>) {
    if (head[0] < 300) ask()
    return writeHead.apply(this, head)
  } as typeof writeHead
}
