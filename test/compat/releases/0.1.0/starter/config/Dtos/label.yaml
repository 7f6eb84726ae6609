dto:
  id: { type: integer, required: true }
  name: { type: string, required: true }
