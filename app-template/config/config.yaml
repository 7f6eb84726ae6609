# A variable overrides any key: SERVER_PORT, LOGGING_LEVEL. `myelin config:show` lists them all.
server:
  port: 3000

logging:
  level: info
  access: true
