import type { ViewFormat } from '../extensions.js'

export const jsonFormat: ViewFormat = {
  name: 'json',
  contentType: 'application/json; charset=utf-8',
  render: ({ data }) => JSON.stringify(data),
}
