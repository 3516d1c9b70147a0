import type { Design } from '../analyses/effect/design';
import { DESIGNS } from '../analyses/effect/designs';
import type { DesignControls } from '../report/protocol';

/** `trusted` is a value of the column `source`, and goes wherever that does. */
const rolesOf = ({ roles }: Design) => [...Object.keys(roles), ...('source' in roles ? ['trusted'] : [])];
const namesOf = (design: Design) => [...rolesOf(design), ...Object.keys(design.options)];

/** `effect` declares the options of all its designs as one list, which is too many to show at once. */
export function designControls(): Record<string, DesignControls> {
  const all = [...new Set(Object.values<Design>(DESIGNS).flatMap(namesOf))];
  const controlsOf = (design: Design): DesignControls => ({
    needed: Object.keys(design.roles).filter((name) => design.roles[name].required),
    roles: rolesOf(design),
    foreign: all.filter((name) => !namesOf(design).includes(name)),
    offered: { method: ['auto', ...Object.keys(design.methods)], estimand: Object.keys(design.estimands ?? {}) },
  });
  return Object.fromEntries(Object.entries<Design>(DESIGNS).map(([name, design]) => [name, controlsOf(design)]));
}
