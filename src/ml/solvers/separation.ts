import { optionName } from '../../advice.js';
import { quote } from '../../errors.js';

/** The note on a classifier whose best coefficients are infinite. It names the feature that causes this, if known. */
export function separationNote(feature?: string): string {
  const cause =
    feature === undefined
      ? 'The features separate the classes, wholly or in part'
      : `All the rows that have the feature ${quote(feature)} are of one class`;
  return `${cause}, so some coefficients grow for as long as the fit runs. Set ${optionName('regParam')} above 0.`;
}
