/** Keys in ESLint's `settings` that the plugin sets itself, beside the user's `pg-migrations`. */

/** The path of the JSON config that the preset read. */
export const CONFIG_FILE_SETTING = 'pg-migrations/config-file';

/** The preset that covers a file, so that the command line can tell its entries from the user's. */
export const PRESET_SETTING = 'pg-migrations/preset';

/** The command line's settings, already resolved. A function, which ESLint neither merges nor copies. */
export const RESOLVED_SETTINGS = 'pg-migrations/resolved';
