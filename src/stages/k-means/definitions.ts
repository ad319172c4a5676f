// How k-means is restored, summarized and read from Spark.
import * as v from 'valibot';
import { pluralize } from '../../errors.js';
import { damagedModelError, finiteNumbers } from '../../ml/saved-stage.js';
import { vectorSchema } from '../../spark/linalg.js';
import { onlyRead } from '../../spark/not-for-spark.js';
import type { StageDefinitions } from '../definition.js';
import { weightsTable } from '../linear-summary.js';
import { Centers, DISTANCE_MEASURES } from './centers.js';
import { DEFAULT_K_MEANS_PARAMS, KMeansModel } from './model.js';

const distanceSchema = v.picklist(DISTANCE_MEASURES);
const centersSchema = v.pipe(
  v.array(finiteNumbers),
  v.nonEmpty(),
  v.check((centers) => centers.every(({ length }) => length === centers[0].length), 'the centres differ in length'),
);

export const K_MEANS_STAGES: StageDefinitions<KMeansModel> = {
  KMeansModel: {
    restore({ uid, params, field }) {
      const distanceMeasure = field('distanceMeasure', distanceSchema);
      const centers = field('centers', centersSchema).map((center) => [...center]);
      if (distanceMeasure === 'cosine' && centers.some((center) => center.every((value) => value === 0)))
        throw damagedModelError('a centre is all zeros, so nothing has a cosine distance to it');
      return new KMeansModel(uid, DEFAULT_K_MEANS_PARAMS.with(params), new Centers(centers, distanceMeasure));
    },
    summarize(model, context) {
      const [centers, distanceMeasure] = [model.clusterCenters(), model.getDistanceMeasure()];
      const features = context.featureNames(model.numFeatures);
      const table = weightsTable(features, centers, (at) => `cluster ${at}`);
      return {
        data: { features, numFeatures: model.numFeatures, distanceMeasure, centers },
        text: `The centres of ${pluralize(centers.length, 'cluster')}, by ${distanceMeasure} distance.\n${table}`,
      };
    },
    spark: {
      className: 'clustering.KMeansModel',
      async read(folder) {
        const rows = await folder.rows('data', v.object({ clusterIdx: v.number(), clusterCenter: vectorSchema }));
        rows.sort((a, b) => a.clusterIdx - b.clusterIdx);
        if (rows.some(({ clusterIdx }, place) => clusterIdx !== place))
          throw folder.damagedError('its clusters are not numbered from 0 without a gap');
        return {
          params: folder.pick(DEFAULT_K_MEANS_PARAMS.names()),
          ...folder.params({ distanceMeasure: distanceSchema }),
          centers: rows.map(({ clusterCenter }) => clusterCenter),
        };
      },
      write: onlyRead,
    },
  },
};
