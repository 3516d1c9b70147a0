/** The papers whose figures the page sets beside ours. */
export const PAPERS = {
  collab:
    'Fisch and others, "CollabEval: Statistically Efficient Collaborative Model Evaluation via Matrix Completion"',
  d2s3: 'Testa and others, "Semiparametric semi-supervised learning for general targets under distribution shift and decaying overlap"',
  dmlRank: 'Frauen, Deviyani, van der Schaar and Feuerriegel, "Nonparametric LLM Evaluation from Preference Data"',
  epi: 'Wang, Wen and Zou, "Empirical Likelihood Meets Prediction-Powered Inference"',
  frontDoor: 'Guo, Benkeser and Nabi, "Flexible Nonparametric Inference for Causal Effects under the Front-Door Model"',
  gec: 'Pervin, Wang and Kim, "Generalized Entropy Calibration for Inference with Partially Observed Data"',
  hines: 'Hines, "Assumption-Lean Inference for Causal and Statistical Questions in the Era of Machine Learning"',
  napkin: 'Guo, Benkeser and Nabi, "Causal Inference with the Napkin Graph"',
  power: 'Chen, Guo and Li, "Power Analysis for Prediction-Powered Inference"',
  ppSsl: 'Shoham and others, "Prediction-Powered Semi-Supervised Learning with Online Power Tuning"',
  ptd: 'Kluger and others, "Prediction-Powered Inference with Imputed Covariates and Nonuniform Sampling"',
  rebias: 'Ling, Li, Guan and Ignatiadis, "Empirical Bayes Rebiasing"',
  ssme: 'Shanmugam and others, "Evaluating Multiple Models Using Labeled and Unlabeled Data"',
  svrg: 'Ao and others, "PPI-SVRG: Unifying Prediction-Powered Inference and Variance Reduction for Semi-Supervised Optimization"',
  twoSource: '"Constructing confidence intervals for average treatment effects from multiple observational datasets"',
  weighted: 'Wang, Liu and Yang, "Rate doubly robust estimation for weighted average treatment effects"',
};
