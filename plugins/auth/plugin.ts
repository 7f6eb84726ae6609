import { definePlugin } from '../../kernel/index.js'

export default definePlugin({ name: 'auth' })
