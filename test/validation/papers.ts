/** The papers whose figures the page sets beside ours. */
export const PAPERS = {
  collab:
    'Fisch and others, "CollabEval: Statistically Efficient Collaborative Model Evaluation via Matrix Completion"',
  d2s3: 'Testa and others, "Semiparametric semi-supervised learning for general targets under distribution shift and decaying overlap"',
  dmlRank: 'Frauen, Deviyani, van der Schaar and Feuerriegel, "Nonparametric LLM Evaluation from Preference Data"',
  epi: 'Wang, Wen and Zou, "Empirical Likelihood Meets Prediction-Powered Inference"',
  gec: 'Pervin, Wang and Kim, "Generalized Entropy Calibration for Inference with Partially Observed Data"',
  power: 'Chen, Guo and Li, "Power Analysis for Prediction-Powered Inference"',
  ppSsl: 'Shoham and others, "Prediction-Powered Semi-Supervised Learning with Online Power Tuning"',
  ptd: 'Kluger and others, "Prediction-Powered Inference with Imputed Covariates and Nonuniform Sampling"',
  rebias: 'Ling, Li, Guan and Ignatiadis, "Empirical Bayes Rebiasing"',
  ssme: 'Shanmugam and others, "Evaluating Multiple Models Using Labeled and Unlabeled Data"',
  svrg: 'Ao and others, "PPI-SVRG: Unifying Prediction-Powered Inference and Variance Reduction for Semi-Supervised Optimization"',
};
