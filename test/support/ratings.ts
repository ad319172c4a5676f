import { seededRandom } from './random.js';

/** Rows whose label depends only on the combination of user and item. Neither predicts it alone. */
export function ratings(count, seed) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => {
    const [user, item] = [Math.floor(random() * 20), Math.floor(random() * 20)];
    return { liked: user % 2 === item % 2, user: `u${user}`, item: `i${item}`, noise: random() };
  });
}
