import { listed } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';
import { SettingsError } from '../src/settings';

const NEW_MIGRATION = 'Undo the edit, and make the change in a new migration.';
const RUNS_AGAIN = 'takes the new name for a new migration, and runs it again.';

export default defineRule({
  description: 'Disallow changing migrations that have shipped, and clashing with them',
  preset: 'recommended',
  severity: 'error',
  migrationsOnly: true,
  messages: {
    edited: `This migration has shipped, and has been edited since. {{outcome}} ${NEW_MIGRATION}`,
    renamed:
      'This migration shipped as `{{other}}`, and has been renamed. {{outcome}} Give it its old name back.',
    deleted:
      '{{other}} shipped, and {{has}} been deleted. {{outcome}} Bring {{it}} back, and undo {{it}} in a new migration.',
    early:
      'This new migration sorts before `{{other}}`, which has shipped. {{outcome}} Give it a later version.',
    duplicate:
      'This migration has the same version as `{{other}}`. {{outcome}} Give it a version of its own.',
    skipped:
      'This new migration will never run, because {{because}}. Make it one that {{runner}} runs.',
  },
  checkFile({ file, text, departures, runner, report }) {
    const at = { origin: { file, start: 0, end: text.search(/$/m) } };
    const { edited, missing, early, duplicate } = runner?.bookkeeping ?? {};
    const title = !runner || runner.isGuess ? 'The runner' : runner.title;
    for (const departure of departures) {
      const say = (data: Record<string, string>) => {
        if (departure.doubt) throw new SettingsError(departure.doubt);
        report({ at, messageId: departure.kind, data });
      };
      switch (departure.kind) {
        case 'edited':
          if (edited || !departure.onlyLayout) {
            say({
              outcome:
                edited ?? `${title} won't run it again, so only new databases will get the change.`,
            });
          }
          break;
        case 'renamed':
          say({ other: departure.from, outcome: missing ?? `${title} ${RUNS_AGAIN}` });
          break;
        case 'deleted':
          say({
            other: listed(departure.names),
            ...(departure.names.length > 1
              ? { has: 'have', it: 'them' }
              : { has: 'has', it: 'it' }),
            outcome:
              missing ?? `${title} won't notice, so new databases will lack what the others have.`,
          });
          break;
        case 'early':
          say({
            other: departure.before,
            outcome:
              early ??
              `${title} will run it after that one on existing databases, and before it on new ones.`,
          });
          break;
        case 'duplicate':
          if (duplicate) say({ other: departure.of, outcome: duplicate });
          break;
        case 'skipped':
          say({ because: departure.because, runner: title });
      }
    }
  },
});
