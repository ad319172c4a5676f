import type { Data } from '../../columns/frame.js';
import { toFrame } from '../../columns/to-frame.js';
import { LinearEstimator } from '../../ml/linear-estimator.js';
import { checkOneArgument, secondArgument } from '../../ml/second-argument.js';
import { readTrainingRows } from '../../ml/solvers/training-rows.js';
import { fitGeneralizedLinear } from './fit.js';
import { GeneralizedLinearRegressionModel } from './model.js';
import { DEFAULT_GLR_PARAMS, distributionOf, type GeneralizedLinearRegressionParams } from './params.js';

/**
 * Spark ML's `GeneralizedLinearRegression`, over a vector column of up to 4,096 features. `regParam` is a ridge penalty.
 * For standard errors and p-values, use `glm`.
 *
 * @example
 * const formula = new RFormula('claims ~ region + age');
 * const poisson = new GeneralizedLinearRegression({ family: 'poisson', offsetCol: 'logExposure' });
 * const model = new Pipeline({ stages: [formula, poisson] }).fit(table);
 */
export class GeneralizedLinearRegression extends LinearEstimator<GeneralizedLinearRegressionParams> {
  readonly kind = 'GeneralizedLinearRegression';

  constructor(params?: Partial<GeneralizedLinearRegressionParams & { uid: string }>) {
    super(DEFAULT_GLR_PARAMS, 'glm', params);
    checkOneArgument('new GeneralizedLinearRegression', arguments);
  }

  getFamily(): string {
    return this.params.get('family');
  }

  setFamily(value: string): this {
    return this.set('family', value);
  }

  getLink(): string | undefined {
    return this.params.find('link');
  }

  setLink(value: string): this {
    return this.set('link', value);
  }

  getVariancePower(): number {
    return this.params.get('variancePower');
  }

  setVariancePower(value: number): this {
    return this.set('variancePower', value);
  }

  getLinkPower(): number | undefined {
    return this.params.find('linkPower');
  }

  setLinkPower(value: number): this {
    return this.set('linkPower', value);
  }

  getOffsetCol(): string | undefined {
    return this.params.find('offsetCol');
  }

  setOffsetCol(value: string): this {
    return this.set('offsetCol', value);
  }

  getLinkPredictionCol(): string | undefined {
    return this.params.find('linkPredictionCol');
  }

  setLinkPredictionCol(value: string): this {
    return this.set('linkPredictionCol', value);
  }

  getSolver(): 'irls' {
    return this.params.get('solver');
  }

  setSolver(value: 'irls'): this {
    return this.set('solver', value);
  }

  /** An independent estimator with the same uid, and with `extra` set on top of these params. */
  copy(extra?: Partial<GeneralizedLinearRegressionParams>): GeneralizedLinearRegression {
    return new GeneralizedLinearRegression({ ...this.params.with(extra).values, uid: this.uid });
  }

  /**
   * Fits the features and label columns, on this thread.
   * @param extra are params for this fit alone, as in `copy(extra).fit(data)`.
   */
  fit(data: Data, extra?: Partial<GeneralizedLinearRegressionParams>): GeneralizedLinearRegressionModel {
    if (secondArgument(arguments) !== undefined) return this.copy(extra).fit(data);
    const params = this.params.all();
    const distribution = distributionOf(params);
    const { weights, notes } = fitGeneralizedLinear(readTrainingRows(toFrame(data), params), distribution, params);
    return GeneralizedLinearRegressionModel.of(this.uid, this.params, weights, [...this.#unusedParamNotes(), ...notes]);
  }

  /** Spark ignores a param that belongs to another family, with a warning. */
  #unusedParamNotes(): string[] {
    const { link, linkPower, variancePower } = this.params.values;
    if (this.getFamily().toLowerCase() === 'tweedie')
      return link === undefined
        ? []
        : ['link is ignored, since the family is tweedie. That takes linkPower instead, where 0 is the log.'];
    const isUnused = linkPower !== undefined || Boolean(variancePower);
    return isUnused ? ['variancePower and linkPower are ignored, since the family is not tweedie.'] : [];
  }
}
