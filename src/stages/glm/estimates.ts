// What a regression has learned. It is all that a `GlmModel` saves besides its formula, and its size does not depend on the rows.

/** Coefficients here are those of the features as the formula gives them, with 0 for an aliased one. */
export interface Estimates {
  readonly coefficients: Float64Array;
  /**
   * The lower triangle M, row after row, such that M'M times the dispersion is the coefficients' covariance. An aliased
   * feature has 0 on the diagonal. Intervals computed from M keep twice the digits of those from the covariance.
   */
  readonly inverseFactor: Float64Array;
  /** The rows of a weight above 0. */
  readonly numRows: number;
  readonly numSkipped: number;
  readonly deviance: number;
  readonly nullDeviance: number;
  /** The sum of the squared Pearson residuals, where the dispersion is estimated. */
  readonly pearson: number;
  readonly logLik: number;
  readonly iterations: number;
  readonly converged: boolean;
  /** Whether the family is binomial and every response was one outcome, so that the model is a classifier. */
  readonly isClassifier: boolean;
  /** The coefficients before the last iteration of a `glm`, whose working weights R uses for robust errors. */
  readonly previous?: Float64Array;
  /** For `lm`: the sum of squares that each feature explains beyond those before it. */
  readonly explained?: Float64Array;
  /** For `lm`: the sum of squares of the fitted values, from which R computes R². */
  readonly fittedSquares?: number;
  /** For `lm` on few enough rows: the least, the quartiles and the greatest of the weighted residuals. */
  readonly residualQuartiles?: Float64Array;
}
