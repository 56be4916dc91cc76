/** An editor's process lives for days, and every edit to a table makes a new scenario. */
const MAX_RESULTS = 10_000;

/** Scenarios are plain data, so two that print the same have the same result. */
export function memoise<Input, Result extends object>(
  compute: (input: Input) => Result,
): (input: Input) => Result {
  const results = new Map<string, Result>();
  return (input) => {
    const key = JSON.stringify(input);
    let result = results.get(key);
    if (!result) {
      if (results.size >= MAX_RESULTS) results.clear();
      results.set(key, (result = compute(input)));
    }
    return result;
  };
}
