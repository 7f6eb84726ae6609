# Variables choose the stores: REDIS_URL, DATABASE_URL, CACHE_STORAGE, RATE_LIMIT_STORAGE and PATTERNS_MEMCACHED_URL.
plugins:
  auth: true
  migrations: true
  patterns: true
  session: true
  ./src/plugin.js: true

database:
  url: 'sqlite::memory:'

session:
  secret: [8c1f4a7d02b96e35c7a0d4f81b6e29357fa3c08d]

cache:
  storage: file
  html: false

rate_limit:
  storage: file
  limiters:
    by_address: { key: ip }
    by_route: { key: route }
