- id: pg-migrations-lint
  name: pg-migrations-lint
  description: Lints changed PostgreSQL migrations against their whole history
  entry: pg-migrations-lint check
  language: node
  files: '(^|/)([Mm]igrations|migration|migrate|drizzle|db[_-]migrations)/.*\.(sql|[cm]?[jt]s)$'
  exclude: '\.(d|test|spec)\.[cm]?[jt]s$'
  # One process reads the history once.
  require_serial: true
