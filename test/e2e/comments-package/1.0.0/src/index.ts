import { definePlugin } from 'myelin'

export default definePlugin({
  name: 'comments',
  requires: ['mvc', 'dto', 'migrations', 'session', 'static'],
  root: new URL('..', import.meta.url),
})
