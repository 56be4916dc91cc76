/** Scenarios are plain data, so two that print the same have the same result. */
export function memoise<Input, Result extends object>(
  compute: (input: Input) => Result,
): (input: Input) => Result {
  const results = new Map<string, Result>();
  return (input) => {
    const key = JSON.stringify(input);
    let result = results.get(key);
    if (!result) results.set(key, (result = compute(input)));
    return result;
  };
}
