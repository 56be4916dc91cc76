import { loadBuilt } from '../source/built-code';

export = loadBuilt('plugin');
