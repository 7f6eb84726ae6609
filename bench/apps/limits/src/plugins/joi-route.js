import Joi from 'joi'
import { definePlugin } from 'myelin'
import { Router } from 'myelin/routing'

const row = Joi.object({
  id: Joi.number().integer(),
  email: Joi.string().email(),
  note: Joi.string().max(100),
})
const request = Joi.object({ rows: Joi.array().items(row) })

export default definePlugin({
  name: 'joi-route',
  requires: ['routing'],
  boot({ container }) {
    container.get(Router).post('/joi', ({ dto }) => dto.rows.length, { request })
  },
})
