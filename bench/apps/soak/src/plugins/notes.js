import { definePlugin } from 'myelin'
import { Database } from 'myelin/orm'
import { NOTES, Note } from '../models/note.js'

export default definePlugin({
  name: 'notes',
  requires: ['orm'],
  async boot({ container }) {
    await container.get(Database).createTables([Note])
    await Note.createMany(Array.from({ length: NOTES }, () => ({ title: 'A note' })))
  },
})
