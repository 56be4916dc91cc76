import { expect, test } from 'vitest';
import { lintFolder, type LintOptions } from './lint';
import { history, project } from './project';
import { testRule } from './rule-tester';
import { snapshotOf } from './snapshot';

interface Extras extends LintOptions {
  snapshot?: Parameters<typeof snapshotOf>[0];
}

/** `reports` and `passes` each make a test that lints `before` and then the given migrations. */
export function casesFor(rule: string, ...before: string[]) {
  async function run(migrations: string | string[], { snapshot, settings, ...rest }: Extras = {}) {
    const files = history(...before, ...[migrations].flat());
    const root = project({ ...files, ...(snapshot && { 'sizes.json': snapshotOf(snapshot) }) });
    const options = {
      only: rule,
      ...rest,
      settings: { ...settings, statistics: snapshot && 'sizes.json' },
    };
    const findings = await lintFolder(root, options);
    // Text that ESLint can't parse never reaches a rule.
    if (options.only !== rule || findings.some(({ fatal }) => fatal)) return findings;
    for (const file of Object.keys(files)) {
      const own = findings.filter((finding) => finding.file === file);
      testRule(rule, root, file, own, options);
    }
    return findings;
  }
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
