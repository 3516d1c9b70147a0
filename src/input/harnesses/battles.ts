// Votes that hold both conversations, as arenas publish them.
import { has, numberOf, type JsonObject } from '../json-values';
import { messagesOf, type Message } from './messages';

function spokenBy(speaker: string, conversation: Message[], turns: number): string {
  const own = conversation.filter(({ role }) => role === speaker).slice(0, turns);
  return own.map(({ words }, turn) => (own.length > 1 ? `Turn ${turn + 1}: ${words}` : words)).join('\n\n');
}

/** A vote is on every turn up to its own, so each of those is there. */
export function battleFields(first: Message[], second: Message[], turns = Infinity): [string, string][] {
  return [
    ['prompt', spokenBy('user', first, turns)],
    ['response_a', spokenBy('assistant', first, turns)],
    ['response_b', spokenBy('assistant', second, turns)],
  ];
}

export function mayBeBattle(record: JsonObject): boolean {
  return Object.hasOwn(record, 'conversation_a');
}

/** None unless the record is a battle. Its own fields of the same names are left as they are. */
export function battleFieldsOf(record: JsonObject): [string, string][] {
  const { conversation_a: first, conversation_b: second } = record;
  if (!Array.isArray(first) || !Array.isArray(second)) return [];
  const fields = battleFields(messagesOf(first), messagesOf(second), numberOf(record.turn) || undefined);
  return fields.filter(([name]) => !has(record, name));
}
