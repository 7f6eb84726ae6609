/** The same routes for every framework. Each answers `{ resource, id }`. */
export const routes = Array.from({ length: Number(process.env.ROUTES ?? 200) }, (_, n) => ({
  name: `resource${n}`,
  path: `/resource${n}/:id`,
}))

export const announce = (server) =>
  console.log(`Listening on http://127.0.0.1:${server.address().port}`)
