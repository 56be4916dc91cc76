import type { Machine } from './machine';
import { awaitValue } from './promises';
import { Host, Native, record, unknown, type Value } from './values';

/**
 * A generator, which is run to its end when it is called, with each `yield` as an `await`. That
 * serves both uses that migrations have for one: a list, and a compiled or coroutine `async`.
 */
export class FinishedGenerator extends Host {
  private position = 0;

  constructor(
    private readonly yielded: Value[],
    private readonly result: Value,
  ) {
    super();
  }

  get(name: string): Value {
    if (name !== 'next') return unknown;
    return new Native(() => {
      const done = this.position >= this.yielded.length;
      return record({ done, value: done ? this.result : this.yielded[this.position++] });
    });
  }

  override items(): Value[] {
    return this.yielded;
  }

  override start(m: Machine): Value {
    return awaitValue(m, this.result);
  }
}
