/** Cases that one call measures together. The first that is asked for runs it, and the others take their results. */
export function casesMeasuredTogether(names, measure) {
  let results;
  const resultOf = (name) => async (rows) => {
    results ??= await measure(rows);
    return results[name];
  };
  return Object.fromEntries(names.map((name) => [name, resultOf(name)]));
}
