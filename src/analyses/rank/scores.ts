// From the name of a score, and the options that go with it, to the score itself.
import { judgeError } from '../../estimators/votes/judge-error';
import {
  borda,
  bradleyTerry,
  kemeny,
  plackettLuce,
  rankCentrality,
  softCopeland,
  type Score,
} from '../../estimators/votes/scores';
import { InputError } from '../../report/input-error';
import { suggestion } from '../../report/suggestion';
import { DEFAULT_SCORE, type RankSettings, type ScoreName } from './options';

const DEFAULT_TEMPERATURE = 0.1;

function readOrders(orders: string[], names: string[]): number[][] {
  if (orders.length === 0)
    throw new InputError('The score kemeny needs orders to assess. Give them as --rankings "a>b>c,b>a>c".');
  return orders.map((order) => {
    const listed = order.split('>').map((name) => name.trim());
    const unknown = listed.find((name) => !names.includes(name));
    if (unknown !== undefined)
      throw new InputError(
        `"${order}" names "${unknown}", which is not among the models that met.${suggestion(unknown, names)}`,
      );
    if (listed.length < 2 || new Set(listed).size < listed.length)
      throw new InputError(`"${order}" must name two or more models, each once.`);
    return listed.map((name) => names.indexOf(name));
  });
}

export function scoreFor({ score = DEFAULT_SCORE, temperature, rankings }: RankSettings, names: string[]): Score {
  const scores: Record<ScoreName, () => Score> = {
    'bradley-terry': () => bradleyTerry,
    borda: () => borda,
    'rank-centrality': () => rankCentrality,
    softmax: () => plackettLuce,
    copeland: () => softCopeland(temperature ?? DEFAULT_TEMPERATURE),
    kemeny: () => kemeny(readOrders(rankings ?? [], names)),
    'judge-error': () => judgeError,
  };
  return scores[score as ScoreName]();
}
