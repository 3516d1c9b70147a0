// What headers mean. Patterns are tried on a header's lower-case words, joined by spaces.
const SUBJECT = '(item|question|task|example|sample|instance|problem|prompt|doc|case|test|query|record|row)';
export const ITEM = [
  new RegExp(`^(item|(test )?${SUBJECT} ?(id|no|num|number|idx|index|key))$`),
  /^(id|uid|uuid|qid|key)$/,
  /^(question|prompt|input|example|problem|query|instruction|user input|test case|sample|instance)$/,
];
export const MODEL = [
  /^model( ?name| id| version| under test)?$/,
  /^(system|variant|agent|llm|candidate|checkpoint)( name| id)?$/,
];
export const PROMPT = /^(text|(question|prompt|input|query|instruction|problem)( text)?|user input)$/;
/** What a model answered, the surest first. Beside a "response", an "answer" is the right one. */
export const ANSWER = [
  /^((model|llm|ai|bot|assistant|generated|actual|predicted) )?(response|output|completion|generation|reply)( text| output)?$/,
  /^(model|llm|ai|bot|assistant|generated|actual|predicted|candidate) (answer|summary|text)$/,
  /^(prediction|pred|summary|translation|hypothesis|conversation)( text)?$/,
  /^answer( text)?$/,
];
export const REFERENCE =
  /^((reference|target|expected|gold|correct|ideal|ground truth) (answer|output|response)|reference|target|expected|ideal|ground truth|answer)$/;
/** The columns that say how rows were drawn. */
export const DESIGN = {
  strata: /^(stratum|strata)$/,
  cluster: /^cluster( id)?$/,
  weight: /^(sample )?weight$/,
  propensity: /^(propensity|(label|sampling|inclusion) prob(ability)?)$/,
};
export const TASK = /^task( name)?$/;
/** In a file of labels: the chance that a row had of being drawn. */
export const CHANCE = /^(propensity|probability|(label|sampling|inclusion) prob(ability)?)$/;
/** Whether a row got a change. */
export const TREATMENT = /^(is )?(treat|treatment|treated)$/;
/** What that change may have moved. */
export const OUTCOME = /^(outcome|y)$/;
/** Who gave a label, which is no label itself. */
export const RATER = /^(annotator|reviewer|rater|labell?er|worker|completed by)( id| name| email)?$/;
export const GOLD =
  /^(?!(annotator|reviewer)$)(?!.*\b(answer|id|name)$).*\b(human|gold|expert|manual|annotator|reviewer)\d*\b/;
export const WEAK_GOLD = /^(label|truth|ground truth|true label|y)$/;
export const JUDGE = /\b(judge|autorater|grader)\d*\b|^(llm|auto|ai) (score|label|rating|verdict|grade)$/;
/** A judge's header that names nothing but the role. */
export const PLAIN_JUDGE = /^((judge|autorater|grader|llm|auto|ai|as|a|score|label|rating|verdict|grade)\d* ?)+$/;
/** Beside sparse human labels, these are a judge's. */
export const WEAK_JUDGE = /\b(score|rating|verdict|grade|pred|prediction|predicted|label|yhat)\b/;
export const SCORE =
  /^(is )?(scores?|correct|accuracy|acc|pass|passed|pass fail|success|resolved|rating|reward|result|exact match|em|f1|bleu|value)$|^(metrics?|scores?|results?|eval|evaluation) (?!.*\b(count|n|id|tokens?)$)/;
export const NEVER_SCORE =
  /\b(id|idx|index|tokens?|words|chars|length|len|count|latency|duration|seconds|ms|cost|usd|timestamp|time)$|^(unnamed|tokens?|latency|cost|n|num)\b|^(|row|no|date|year|seed|epoch|repeat|run|trial|turn|temperature|level 0|rater|annotator|key|answer|target|reference|response|output|expected|gold answer)$/;

export function wordsOf(header: string): string {
  return header
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();
}

/** Whether a cell reads as a header of a kind that result files have. */
export function isHeading(text: string): boolean {
  if (text.length > 60) return false;
  const words = wordsOf(text);
  const role = [...ITEM, ...MODEL, /^((human|(llm )?judge)( \w+)?|scores?|winner)$/];
  return !text.endsWith(':') && role.some((pattern) => pattern.test(words));
}

/** A header less the words that name its role: "gpt-4_human" gives "gpt-4". */
export function stemOf(header: string): string {
  const role = '(llm[ _.-]?)?(human|gold|expert|manual|judge|autorater|grader)([ _.-]?(score|label|rating|verdict))?';
  const pattern = new RegExp(`^${role}[ _.:/-]+|[ _.:/(-]+${role}\\)?$`, 'i');
  return new RegExp(`^${role}$`, 'i').test(header) ? '' : header.replace(pattern, '');
}
