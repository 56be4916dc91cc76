/** Which files to lint: those that the paths stand for, less those that the configuration leaves out. */
import { CONFIG_FILE_NAME } from '../config/config-file';
import { expandPatterns } from '../history/listing';
import type { Configuration } from './configuration';
import { chooseFiles, joinChosen, listPaths, usualFolders } from './find-files';
import { UsageError } from './flags';
import { relativePath } from './paths';

/** With no paths, the config says where the migrations are. */
async function defaultPaths(configuration: Configuration): Promise<string[]> {
  const { migrations } = configuration.settingsFor();
  if (migrations.length > 0) return migrations;
  const cwd = process.cwd();
  const { isEslint, isStrict, json } = await configuration.at(cwd);
  if (!isEslint && !json) return usualFolders();
  if (!json?.folders) return [relativePath(json?.root ?? cwd) || '.'];
  const folders = expandPatterns(
    json.folders.patterns.filter((pattern) => !pattern.startsWith('!')),
    json.root,
  );
  if (folders.length === 0)
    throw new UsageError(`"folders" in ${CONFIG_FILE_NAME} matches nothing.`);
  // Only a preset that reaches application code is worth a walk through the whole project.
  const mayReachFurther = isEslint || isStrict;
  return [...folders, ...(mayReachFurther ? [json.root] : [])].map((at) => relativePath(at) || '.');
}

export async function selectFiles(
  paths: readonly string[],
  configuration: Configuration,
  isPassedOver?: (written: string) => boolean,
) {
  const given = paths.length > 0 ? paths : await defaultPaths(configuration);
  const wanted = given.filter((written) => !isPassedOver?.(written));
  const passedOver = given
    .filter((written) => !wanted.includes(written))
    .map((written) => `Nothing of ${written} is staged, so it wasn't checked.`);
  if (wanted.length === 0) return { files: [], leftOut: 0, notes: passedOver };
  const all = listPaths(wanted);
  await configuration.load(all.flatMap(({ files }) => files));

  const chosen = all.map((listed) => ({
    listed,
    files: chooseFiles(listed, (file) => ({
      settings: configuration.settingsFor(file),
      isCovered: configuration.coverageOf(file) === 'covered',
      withApplication: configuration.isStrict(file),
    })),
  }));
  const found = joinChosen(chosen);

  // A path that a config says nothing about would otherwise pass with nothing checked.
  const forced = new Set<string>();
  const unknown: string[] = [];
  for (const { listed, files } of chosen) {
    const [first] = files;
    if (first === undefined || files.some((file) => configuration.coverageOf(file) !== 'uncovered'))
      continue;
    if (await configuration.leavesOut(first)) continue;
    for (const file of files) forced.add(file);
    unknown.push(listed.written);
  }
  const isLinted = (file: string) =>
    forced.has(file) || ['covered', 'unsaid'].includes(configuration.coverageOf(file));
  const files = found.filter(isLinted);
  const notes = [...new Set(unknown)].map(
    (written) =>
      `The config doesn't cover ${written}, so an editor shows nothing there. Add its folder to ` +
      `"folders" in ${CONFIG_FILE_NAME}.`,
  );
  return { files, leftOut: found.length - files.length, notes: [...passedOver, ...notes] };
}
