import { definePlugin } from '../../kernel/index.js'

export default definePlugin({
  name: 'migrations',
  requires: ['orm'],
})
