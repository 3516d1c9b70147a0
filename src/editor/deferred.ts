// A bundle of its own, which `deferred()` loads on first use. These hold the declarations of every option and a CSV
// parser, which make up most of what the host would otherwise load at activation. Nothing here may keep state.
export { CATALOGUE } from '../analyses/catalogue';
export { commandLine } from '../analyses/command-line';
export { DESIGNS } from '../analyses/effect/designs';
export { Desk } from '../analyses/labelling/desk';
export { parseRecipe, portable, readOnly, readRecipe, writeRecipe } from '../analyses/recipe';
export { saveExport } from '../analyses/saving';
export { designControls } from './design-controls';
