import { testApp } from '../../support/project.js'

const controller = (name) => `import { Get } from 'myelin/routing'
  export class ${name} { index() { return '${name}' } }
  Get('/${name}')(${name}.prototype, 'index')`

test('the default folders may start with a capital', async () => {
  const { client } = await testApp({
    'src/Controllers/Admin/Home.js': controller('Home'),
    'src/Listeners/Misses.js':
      'export class Misses { event({ path }) { globalThis.missedPath = path } }',
    'config/routes.yaml': 'home: { route: /, controller: App\\Controllers\\Admin\\Home@index }',
    'config/events.yaml': 'listeners: { http_404: App\\Listeners\\Misses }',
  })
  for (const path of ['/', '/Home']) await client.get(path).expect(200, 'Home')
  await client.get('/absent').expect(404)
  expect(globalThis.missedPath).toBe('/absent')
})

test('a controller in the one spelling does not hide those in the other', async () => {
  const { client } = await testApp({
    'src/Controllers/Old.js': controller('Old'),
    'src/controllers/made.js': controller('Made'),
  })
  for (const name of ['Old', 'Made']) await client.get(`/${name}`).expect(200, name)
})
