/** Whether the UUIDs that a project's own code makes are random or ordered. */
import { globSync } from 'tinyglobby';
import { Disk } from '../../history/disk';
import { generatorsIn, isSourceFile, type Generator, type Order } from '../../keys/generators';
import { counted } from '../../simulator/format';
import { printable } from '../../source/printable';
import { relativePath } from '../paths';

const NOT_THE_APPLICATION = [
  '**/{node_modules,vendor,third_party,site-packages,venv,dist,build,target,coverage,generated}',
  '**/{test,tests,__tests__,__mocks__,__fixtures__,spec,specs,e2e,e2e-*,cypress,fixtures,testdata,testing,example,examples}',
  '**/*[._-]{test,tests,spec,e2e-spec,stories,cy,min,d}.*',
  '**/{test_*.py,conftest.py,tests.py,tests.rs,*Test.java,*Tests.java,*IT.java,*Test.kt}',
];

function describe(uses: readonly Generator[]): string {
  const commonest = (name: string) => uses.filter((use) => use.name === name).length;
  const [name] = [...new Set(uses.map((use) => use.name))].sort(
    (a, b) => commonest(b) - commonest(a),
  );
  const { file = '', line, order } = uses.find((use) => use.name === name) ?? {};
  return printable(
    `${order} UUIDs in ${counted(uses.length, 'place')}, such as \`${name}\` at ${relativePath(file)}:${line}`,
  );
}

/** The value for the setting, if the code has only one kind, and a sentence on what was seen. */
export function findApplicationUuids(root: string): { order?: Order; seen: string } {
  const options = {
    cwd: root,
    absolute: true,
    followSymbolicLinks: false,
    ignore: NOT_THE_APPLICATION,
  };
  const uses = globSync('**', options)
    .filter(isSourceFile)
    .sort()
    .flatMap((file) => generatorsIn(new Disk(), file));
  const kinds = (['random', 'ordered'] as const)
    .map((order) => uses.filter((use) => use.order === order))
    .filter((each) => each.length > 0);
  return {
    order: kinds.length === 1 ? uses[0]?.order : undefined,
    seen: `The code makes ${kinds.map(describe).join(', and ') || 'no UUIDs by a known generator'}.`,
  };
}
