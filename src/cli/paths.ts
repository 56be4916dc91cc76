import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';

/** With forward slashes. */
export function relativePath(file: string, from = process.cwd()): string {
  return path.relative(from, file).split(path.sep).join('/');
}

/** From the workspace in GitHub Actions, which is how GitHub knows a file, and else from the working folder. */
export function repositoryPath(file: string): string {
  const workspace = process.env.GITHUB_WORKSPACE;
  // The working folder, and so each file's path, has its links resolved.
  const roots = workspace && existsSync(workspace) ? [workspace, realpathSync(workspace)] : [];
  const paths = roots.map((root) => relativePath(file, root));
  return paths.find((relative) => !relative.startsWith('../')) ?? relativePath(file);
}
