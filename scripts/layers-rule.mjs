// @ts-check
import { posix, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

/** @typedef {Record<string, string[] | undefined>} Allowed */

const root = fileURLToPath(new URL('..', import.meta.url));

/** @param {string} path @param {string[]} parts */
function within(path, parts) {
  return parts.some((part) => path === part || path.startsWith(`${part}/`));
}

/**
 * An ESLint rule for the project's layers. It resolves each import, so unlike a pattern it is right at any depth.
 * @param {{ layers: Allowed, typesOnly: Allowed, packages: Allowed }} allowed
 * @returns {import('eslint').Rule.RuleModule}
 */
export function layersRule({ layers, typesOnly, packages }) {
  /** @param {string} file @param {string} source @param {boolean} isType @returns {string | undefined} */
  function fault(file, source, isType) {
    if (!source.startsWith('.')) {
      const users = Object.entries(packages).find(([name]) => within(source, [name]))?.[1];
      return users && !within(file, users) ? `Only ${users.join(', ')} may import ${source}.` : undefined;
    }
    const layer = Object.keys(layers).find((name) => within(file, [name]));
    if (!layer) return within(file, ['src']) ? 'This file is in no layer. Add it to eslint.config.mjs.' : undefined;
    const target = posix.join(posix.dirname(file), source);
    const reach = [layer, ...(layers[layer] ?? []), ...((isType && typesOnly[layer]) || [])];
    return within(target, reach) ? undefined : `${layer} may import only ${reach.join(', ')}, not ${target}.`;
  }

  return {
    meta: { type: 'problem', schema: [] },
    create(context) {
      const file = relative(root, context.filename)
        .replaceAll(sep, '/')
        .replace(/\.\w+$/, '');
      return {
        /** @param {import('eslint').Rule.Node & { source: { value?: unknown }, importKind?: string, exportKind?: string }} node */
        ':matches(ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration)[source]'(node) {
          if (typeof node.source.value !== 'string') return;
          const message = fault(file, node.source.value, (node.importKind ?? node.exportKind) === 'type');
          if (message) context.report({ node, message });
        },
      };
    },
  };
}
