import { expect, test } from 'vitest';
import { lint, type LintOptions } from './lint';
import { history } from './project';
import { snapshotOf } from './snapshot';

interface Extras extends LintOptions {
  snapshot?: Parameters<typeof snapshotOf>[0];
}

/** `reports` and `passes` each make a test that lints `before` and then the given migrations. */
export function casesFor(rule: string, ...before: string[]) {
  const run = (migrations: string | string[], { snapshot, settings, ...rest }: Extras = {}) =>
    lint(
      {
        ...history(...before, ...[migrations].flat()),
        ...(snapshot && { 'sizes.json': snapshotOf(snapshot) }),
      },
      { only: rule, ...rest, settings: { ...settings, statistics: snapshot && 'sizes.json' } },
    );
  return {
    run,
    /** Exactly one finding, whose message matches, and which underlines `text` if that is given. */
    reports(
      title: string,
      migrations: string | string[],
      message: string | RegExp,
      extras?: Extras & { text?: string },
    ) {
      test(`reports ${title}`, async () => {
        const findings = await run(migrations, extras);
        expect(findings.map((finding) => finding.message)).toEqual([
          typeof message === 'string'
            ? expect.stringContaining(message)
            : expect.stringMatching(message),
        ]);
        if (extras?.text) expect(findings[0]?.text).toBe(extras.text);
      });
    },
    passes(title: string, migrations: string | string[], extras?: Extras) {
      test(`passes ${title}`, async () => {
        const only = [...new Set([rule, 'no-unreadable-ddl'])];
        // With both on, a case can't pass merely by being misspelt.
        const findings = [
          await run(migrations, extras),
          await run(migrations, { only: only.slice(1) }),
        ];
        expect(findings.flat().map(({ message }) => message)).toEqual([]);
      });
    },
  };
}
