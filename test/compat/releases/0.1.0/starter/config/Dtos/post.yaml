# A post as the API sends it.
dto:
  id: { type: integer, required: true }
  title: { type: string, required: true }
  body: { type: string, required: true }
  authorId: { type: integer, required: true }
  author: { type: dto, ref: label.yaml, required: true }
  tags: { type: array, items: { type: dto, ref: label.yaml }, required: true }
  createdAt: { type: date_time, required: true }
  updatedAt: { type: date_time, required: true }
