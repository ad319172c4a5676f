/**
 * Makes a case for each name, where one call of `measure` gives the results of all. The first case to run makes that
 * call, and the others reuse its results.
 */
export function casesMeasuredTogether(names, measure) {
  let results;
  const resultOf = (name) => async (rows) => {
    results ??= await measure(rows);
    return results[name];
  };
  return Object.fromEntries(names.map((name) => [name, resultOf(name)]));
}
