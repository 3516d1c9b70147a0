import { firstWhere, range } from '../numeric/arrays';
import type { Rows } from '../numeric/linear-algebra';

/** A kernel this many logs below the highest adds nothing that a double can hold. */
const NEGLIGIBLE = 40;

/** Some centres, and the heights of their kernels at a point. */
export interface Kernels {
  centres: Int32Array;
  heights: Float64Array;
}

/**
 * Gives a function that finds the Gaussian kernels that count at a point, over the highest, so that a distant point
 * does not underflow. It walks outwards along the first coordinate, and stops where that alone is too far. `centres`
 * has an array for each coordinate. Each answer is written over by the next.
 */
export function kernelFinder(centres: Rows, bandwidths: number[]): (point: (axis: number) => number) => Kernels {
  const [width, count] = [centres.length, centres[0].length];
  const order = range(count).sort((a, b) => centres[0][a] - centres[0][b] || a - b);
  const scales = bandwidths.map((bandwidth) => Math.SQRT1_2 / bandwidth);
  const sorted = Float64Array.from(
    { length: count * width },
    (_, at) => centres[at % width][order[Math.floor(at / width)]],
  );
  const [own, found, logs] = [new Float64Array(width), new Int32Array(count), new Float64Array(count)];
  return (point) => {
    for (let axis = 0; axis < width; axis++) own[axis] = point(axis);
    const middle = firstWhere(count, (k) => sorted[k * width] >= own[0]);
    let nearest = Infinity;
    let size = 0;
    for (let step = 1; step >= -1; step -= 2) {
      for (let k = step > 0 ? middle : middle - 1; k >= 0 && k < count; k += step) {
        let axis = 0;
        let distance = 0;
        for (; axis < width && distance - nearest <= NEGLIGIBLE; axis++) {
          const gap = (sorted[k * width + axis] - own[axis]) * scales[axis];
          distance += gap * gap;
        }
        if (distance - nearest <= NEGLIGIBLE) {
          if (distance < nearest) nearest = distance;
          found[size] = order[k];
          logs[size++] = distance;
        } else if (axis === 1) break;
      }
    }
    let kept = 0;
    for (let k = 0; k < size; k++) {
      if (logs[k] - nearest > NEGLIGIBLE) continue;
      found[kept] = found[k];
      logs[kept++] = Math.exp(nearest - logs[k]);
    }
    return { centres: found.subarray(0, kept), heights: logs.subarray(0, kept) };
  };
}
