import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { main } from '../../src/cli/main';
import { project, type Files } from './project';

/** Makes a project the working folder until the test ends. */
export function inProject(files: Files) {
  const root = project(files);
  const before = process.cwd();
  process.chdir(root);
  onTestFinished(() => process.chdir(before));
  return root;
}

export async function run(command: string, ...more: string[]) {
  return { stderr: '', exitCode: 0, ...(await main([...command.split(' '), ...more])) };
}

/** What `check` finds, each as a file's name and a rule's. */
export async function found(...args: string[]) {
  const { stdout, stderr } = await run('check --format json', ...args);
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout).flatMap(({ filePath, messages }) =>
    messages.map(
      ({ ruleId, message }) =>
        `${path.basename(filePath)} ${ruleId?.replace('pg-migrations/', '') ?? message}`,
    ),
  );
}

/** Runs git in the working folder. */
export function git(...args: string[]) {
  return execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], {
    stdio: 'pipe',
  });
}
