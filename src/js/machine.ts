import type { Node } from 'oxc-parser';
import type { Files } from '../source/files';
import type { Loop, Span } from '../source/sql-text';
import type { Hazards } from './hazards';
import type { Journal } from './journal';
import { figure, LimitError, LIMITS } from './limits';
import { Outbox } from './outbox';
import type { Binding } from './scope';
import { plain, type Str } from './text';
import type { Closure, Value } from './values';
import type { World } from './world';

/** The innermost call, or else statement, under way in the migration file. */
export type Site = Node | undefined;

/** A `throw` in the script. */
export class Thrown {
  constructor(
    readonly value: Value,
    readonly site: Site,
  ) {}
}

/** The state of one evaluation. */
export class Machine {
  readonly outbox: Outbox;
  readonly modules = new Map<string, () => Value>();
  /** Globals and packages, made afresh for each evaluation because a script can change them. */
  readonly library = new Map<string, Value>();
  readonly calls: { callee: Closure; args: Value[]; forks: number }[] = [];
  /** Promise callbacks that are due. */
  tasks: (() => void)[] = [];
  site: Site;
  /** Set inside a branch that may not run. */
  journal?: Journal;
  /** How many unknown conditions were met, and how many of them may have left a loop. */
  forks = 0;
  possibleExits = 0;
  /** The top level of an imported file is running. */
  importing = false;
  hazards: Hazards = {};
  regExpWork = 0;
  awaits = 0;
  steps = 0;

  constructor(
    readonly file: string,
    readonly text: string,
    readonly files: Files,
    readonly world: World,
  ) {
    this.outbox = new Outbox(world);
  }

  spend(steps: number): void {
    if ((this.steps += steps) > LIMITS.steps) {
      throw new LimitError(`it doesn't finish within ${figure(LIMITS.steps)} steps`);
    }
  }

  /** Whether what is done now may not be done at all, or may fail without failing the script. */
  get isUncertain(): boolean {
    return this.journal !== undefined || this.possibleExits > 0 || this.hazards.caught === true;
  }

  /** Runs `action` under further hazards. */
  under<T>(hazards: Hazards, action: () => T): T {
    const outer = this.hazards;
    this.hazards = { ...outer, ...hazards };
    try {
      return action();
    } finally {
      this.hazards = outer;
    }
  }

  /** Runs `action` as the turns of a loop. */
  looping<T>(turns: number, overItems: boolean, action: (loop: Loop) => T): T {
    const loop = { turns, overItems, outer: this.hazards.loop };
    return this.under({ loop }, () => action(loop));
  }

  /** Charges for work that is proportional to the length of a string. */
  scan(value: Str): void {
    this.spend(plain(value).length >> 8);
  }

  /** Runs `action` as part of the call at `site`. After an error the site stays, for the report. */
  at<T>(site: Site, action: () => T): T {
    const outer = this.site;
    this.site = site;
    const result = action();
    this.site = outer;
    return result;
  }

  spanOf(node: { start: number; end: number }): Span {
    return { file: this.file, start: node.start, end: node.end };
  }

  /** The current site in full, or the first line when there is none. */
  get span(): Span {
    return this.spanOf(this.site ?? { start: 0, end: this.text.search(/$/m) });
  }

  /** The current call from its method's name, so without the chain before it. */
  get callSpan(): Span {
    const { site } = this;
    return site?.type === 'CallExpression' && site.callee.type === 'MemberExpression'
      ? this.spanOf({ start: site.callee.property.start, end: site.end })
      : this.span;
  }

  /** The current call from its method's name to its first argument, if a long one follows. */
  get headSpan(): Span {
    const { site, callSpan } = this;
    if (site?.type !== 'CallExpression') return callSpan;
    const [first] = site.arguments;
    const long = site.arguments.some(({ type }) => /Function|Object/.test(type));
    return first && long ? { ...callSpan, end: first.end } : callSpan;
  }

  assign(binding: Binding, value: Value): void {
    this.journal?.note(binding);
    binding.compute = undefined;
    binding.value = value;
  }
}
