import { definePlugin } from '../../kernel/index.js'
import { Policies } from './policies.js'
import { patternsSchema } from './settings.js'

export default definePlugin({
  name: 'patterns',
  config: { patterns: patternsSchema },

  register({ container, config }) {
    container.bind(Policies).toConstantValue(new Policies(config.patterns))
  },
})
