// Safe ways into values whose shape is the file's to decide.
export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !ArrayBuffer.isView(value) &&
    !(value instanceof Date)
  );
}

export function has(value: unknown, ...keys: string[]): boolean {
  return isObject(value) && keys.every((key) => Object.hasOwn(value, key));
}

/** The value at a path of keys, or undefined where there is none or it is null. */
export function get(value: unknown, ...keys: string[]): unknown {
  return (
    keys.reduce((inner, key) => (isObject(inner) && Object.hasOwn(inner, key) ? inner[key] : undefined), value) ??
    undefined
  );
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function entriesOf(value: unknown): [string, unknown][] {
  return isObject(value) ? Object.entries(value) : [];
}

/** A value as a table's cell. */
export function textOf(value: unknown): string {
  if (value === undefined || value === null) return '';
  if (typeof value !== 'object') return String(value).trim();
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? '' : value.toISOString();
  if (ArrayBuffer.isView(value)) return `(${value.byteLength} bytes)`;
  try {
    return JSON.stringify(value);
  } catch {
    // Parquet's long integers need this way, which is several times slower.
    return JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'bigint' ? String(inner) : inner));
  }
}

/** A number, a truth value or a number in a string. NaN for anything else. */
export function numberOf(value: unknown): number {
  const readable =
    ['number', 'boolean', 'bigint'].includes(typeof value) || (typeof value === 'string' && value.trim() !== '');
  return readable && Number.isFinite(Number(value)) ? Number(value) : NaN;
}

/** Nested fields under dotted names, added to `fields`. */
export function flatten(value: unknown, prefix = '', fields: [string, unknown][] = []): [string, unknown][] {
  if (!isObject(value)) return fields;
  for (const key of Object.keys(value)) {
    const inner = value[key];
    if (isObject(inner)) flatten(inner, `${prefix}${key}.`, fields);
    else fields.push([prefix + key, inner]);
  }
  return fields;
}
