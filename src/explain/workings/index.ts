import { memoise, type Scenario } from '../../simulator';
import type { Working } from '../working';
import { foreignKeyWorking } from './foreign-key';
import { indexSizeWorking } from './index-size';
import { keysWorking } from './keys';
import { lockWorking } from './lock';
import { selectivityWorking } from './selectivity';
import { writesWorking } from './writes';

export const workingOf = memoise((scenario: Scenario): Working => {
  switch (scenario.kind) {
    case 'keys':
      return keysWorking(scenario);
    case 'foreign-key':
      return foreignKeyWorking(scenario);
    case 'selectivity':
      return selectivityWorking(scenario);
    case 'writes':
      return writesWorking(scenario);
    case 'index-size':
      return indexSizeWorking(scenario);
    case 'lock':
      return lockWorking(scenario);
  }
});
