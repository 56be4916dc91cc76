/** An editor's process lives for days, and every edit to a table makes a new scenario. */
const MAX_KEY_CHARACTERS = 8_000_000;

/** Scenarios are plain data, so two that print the same have the same result. */
export function memoise<Input, Result extends object>(
  compute: (input: Input) => Result,
): (input: Input) => Result {
  const results = new Map<string, Result>();
  let keyCharacters = 0;
  return (input) => {
    const key = JSON.stringify(input);
    let result = results.get(key);
    if (!result) {
      if ((keyCharacters += key.length) > MAX_KEY_CHARACTERS) {
        results.clear();
        keyCharacters = key.length;
      }
      results.set(key, (result = compute(input)));
    }
    return result;
  };
}
