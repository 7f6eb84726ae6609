import { Controller } from 'myelin/mvc'
import { cached } from 'myelin/view-cache'
import { NOTES, Note } from '../models/note.js'

let turn = 0

export class NoteController extends Controller {
  /** Each request reads another row, and asks the cache for that row's page. */
  async index() {
    const note = await Note.findOrFail((turn++ % NOTES) + 1)
    return this.renderHtml(
      200,
      cached(`note:${note.id}`, () => ({ note })),
    )
  }
}
