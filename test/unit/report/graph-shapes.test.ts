import { expect, test } from 'vitest';
import { graphCaption } from '../../../src/report/graph-shapes';

test("a graph's caption explains dashed boxes only when it has one", () => {
  const captionOf = (hidden: boolean) =>
    graphCaption({ nodes: [{ id: 'cause', label: 'Cause', role: 'covariates', hidden, x: 0, y: 0 }], edges: [] });
  expect(captionOf(true)).toContain('A dashed box was not logged.');
  expect(captionOf(false)).not.toContain('dashed');
});
