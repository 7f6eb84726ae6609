plugins:
  ./src/plugins/notes.js: true
database:
  url: 'sqlite::memory:'
rate_limit:
  global: true
  requests: 1000000000
  storage: memory
cache:
  storage: memory
