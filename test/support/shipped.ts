import { git, inProject } from './command';
import type { Files } from './project';

/** A repository whose `main` has these files, as the working folder, on a branch of its own. */
export function shipped(files: Files) {
  const root = inProject(files);
  git('init', '-b', 'main');
  git('add', '.');
  git('commit', '-m', 'shipped');
  git('switch', '-c', 'work');
  return root;
}
