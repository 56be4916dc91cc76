export const SETTINGS_HELP = `
Settings:
  --migrations folder|glob               makes one history of several folders; may be repeated
  --since migration|git-ref              earlier migrations have shipped, and get no reports
  --postgres-version N                   12 or later (default: 17)
  --rows N|table=N                       rows to assume (default: 1M); may be repeated
  --statistics file                      real sizes, from \`snapshot\`
  --calibration file                     the server's measured rates, from \`calibrate\`
  --small-table-rows N                   tables known to be smaller go quiet (default: 10k)
  --runner name                          the migration tool, where it isn't told from the files
  --transaction true|false               whether the runner wraps a migration in one
  --application-uuids random|ordered     how the application fills UUID keys with no default
  --sql-tags name,name                   more template tags and functions that carry SQL
  --snake-case true|false                whether Knex snake-cases identifiers
  --placeholders name=value              a value for a template placeholder; may be repeated
  --cache folder, --no-cache             where to keep the cache, or to keep none
  --shared-buffers, --effective-cache-size, --work-mem, --maintenance-work-mem
                                         a size, such as 128MB
  --random-page-cost, --seq-page-cost, --cpu-index-tuple-cost
                                         a number
`;
