/** Finds a lock_timeout that a project gives all of its migrations, outside them. */
import path from 'node:path';
import type { Files } from '../../source/files';
import { isScript } from '../file-names';
import { upFrom } from './manifests';
import { setUpFiles } from './set-up';

export interface ProjectTimeout {
  /** Missing where it is only known at run time. */
  seconds?: number;
  /** Where it is set, for a message. */
  source: string;
}

const SETTING =
  /(?<![a-z_])lock_timeout\\?['"`]?\s*(?:=|:|%3D|\sTO\s)\s*\\?['"`]?(?:([\d_]+) ?(ms|s|min)?\b)?/i;
const SECONDS_IN = { ms: 0.001, s: 1, min: 60 };
/** Other scripts may set up the application's connections, and not the runner's. */
const RUNNERS_SCRIPT =
  /knexfile|migrat|data-?source|ormconfig|-orm\.config|(?:kysely|drizzle)\.config|(?:config|database)\/(?:config|database)\./i;
const RUNNERS_SETTINGS = [
  'flyway.conf',
  'flyway.toml',
  'atlas.hcl',
  'dbconfig.yml',
  'database.yml',
  'database.json',
  'config/config.json',
];
/** In a file of commands, a line that gives the setting to a client. */
const FOR_CLIENT = /PGOPTIONS|options=|initSql|:\/\//i;

function settingIn(text: string): Pick<ProjectTimeout, 'seconds'> | undefined {
  const [found, digits, unit = 'ms'] = SETTING.exec(text.replaceAll('%20', ' ')) ?? [];
  const seconds =
    Number(digits?.replaceAll('_', '')) * SECONDS_IN[unit.toLowerCase() as keyof typeof SECONDS_IN];
  if (found === undefined || seconds === 0) return undefined;
  return Number.isNaN(seconds) ? {} : { seconds };
}

export function timeoutSetAround(files: Files, folder: string): ProjectTimeout | undefined {
  const own = upFrom(folder)
    .slice(0, 4)
    .flatMap((above) =>
      RUNNERS_SETTINGS.filter((name) => files.list(above)?.includes(name.replace(/\/.*/, ''))).map(
        (name) => path.join(above, name),
      ),
    )
    .map((file) => ({ file, text: files.read(file)?.replace(/^\s*#.*/gm, '') ?? '' }));
  const others = setUpFiles({ files, folder })
    .filter(({ text }) => text.includes('lock_timeout'))
    .map(({ file, text }) => {
      if (isScript(file)) {
        const name = file.split(path.sep).slice(-2).join('/');
        return {
          file,
          text: RUNNERS_SCRIPT.test(name) || /\bMigrator\b|\bmigrate\b/.test(text) ? text : '',
        };
      }
      // Each script of a package.json is a command by itself.
      const isForRunner = (line: string) =>
        /migrat|flyway|goose|dbmate/i.test(file.endsWith('.json') ? line : text);
      return {
        file,
        text: text
          .split('\n')
          .filter((line) => FOR_CLIENT.test(line) && isForRunner(line))
          .join('\n'),
      };
    });
  for (const { file, text } of [...own, ...others]) {
    const setting = settingIn(text);
    if (setting) return { ...setting, source: path.basename(file) };
  }
  return undefined;
}
