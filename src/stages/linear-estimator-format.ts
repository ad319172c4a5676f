import { LINEAR_DOUBLE_PARAMS } from '../ml/linear-params.js';
import type { SparkFormat } from './definition.js';

/** The params of Spark's `LogisticRegression` that limit its coefficients. We have no solver for them. */
const BOUNDS = ['lower', 'upper'].flatMap((side) => [`${side}BoundsOnCoefficients`, `${side}BoundsOnIntercepts`]);

/**
 * How Spark saves one of its three linear estimators, which is only its params.
 * @param adjust turns the params in Spark's folder into those that we save.
 */
export function linearEstimatorFormat(
  className: string,
  names: readonly string[],
  adjust: (params: object) => object = (params) => params,
): SparkFormat<{ savedParams(): object }> {
  return {
    className,
    async read(folder) {
      const [bound] = Object.keys(folder.pick(BOUNDS));
      if (bound) throw folder.unsupportedError(`has the param ${bound}, which rformula lacks`);
      if (folder.pick(['loss']).loss === 'huber')
        throw folder.unsupportedError('has the loss "huber", which rformula lacks');
      return { params: adjust(folder.pick(names)) };
    },
    write: (estimator) => ({ params: estimator.savedParams(), doubleParams: LINEAR_DOUBLE_PARAMS }),
  };
}
