# The install scripts that pnpm may run. npm reads the same list from "allowScripts" in package.json.
allowBuilds:
  sqlite3: true
  '@parcel/watcher': false
  '@swc/core': false
  msgpackr-extract: false
  unrs-resolver: false
