/** The PostgreSQL version that a project's own files ask for. */
import { globSync } from 'tinyglobby';
import { readText } from '../../source/read-file';

/** What a developer runs comes before what CI does, which may try several versions. */
const SOURCES = [
  ['supabase/config.toml', '**/*compose*.y?(a)ml'],
  ['.tool-versions', '?(.)mise.toml', '**/Dockerfile*'],
  ['.github/workflows/*.y?(a)ml', '.gitlab-ci.yml', '.circleci/config.yml'],
];
const MAX_DEPTH = 4;

const IMAGE = String.raw`(?:postgres(?:ql)?|postgis|pgvector|timescaledb(?:-ha)?)`;
/** A tag may start with a variable's default, and some put the extension's version before `pg`. */
const TAG = String.raw`(?:\$\{\w+:?-)?(?:[\w.-]*pg)?(\d{1,2})(?!\d)`;
const PATTERNS = [
  new RegExp(String.raw`^[ \t-]*(?:image:|FROM) +["']?(?:\S*/)?${IMAGE}:${TAG}`, 'gm'),
  /^(?:major_version|postgres(?:ql)?) *=? *["']?(\d{1,2})(?!\d)/gm,
];

/** The oldest version that the most telling kind of file names, as advice for it holds for later ones too. */
export function findPostgresVersion(root: string): { version: number; file: string } | undefined {
  for (const patterns of SOURCES) {
    const options = { cwd: root, deep: MAX_DEPTH, dot: true, absolute: true };
    const found = globSync(patterns, {
      ...options,
      ignore: ['**/node_modules', '**/.git', '**/example?(s)'],
    }).flatMap((file) => {
      const text = readText(file);
      const matches =
        typeof text === 'string' ? PATTERNS.flatMap((each) => [...text.matchAll(each)]) : [];
      return matches.map(([, version]) => ({ version: Number(version), file }));
    });
    const [oldest] = found.sort((a, b) => a.version - b.version || a.file.length - b.file.length);
    if (oldest) return oldest;
  }
  return undefined;
}
