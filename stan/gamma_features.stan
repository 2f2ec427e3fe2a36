// The model in which every member counts, with ranks from features. The rank term is left out,
// since it grows without bound as all ranks shrink; lam is drawn afterwards, given mean_rank.
functions {
  #include gamma/functions.stan
}
data {
  #include gamma/data.stan
  int<lower=1> n_features;
  matrix[n, n_features] features;
  real<lower=0> weight_sd;
}
transformed data {
  real low_wall = 0;
}
parameters {
  #include gamma/parameters.stan
  vector[n_features] weights;
  real intercept;
}
transformed parameters {
  #include gamma/values.stan
  real mean_rank;
  {  // A block of its own, so that the n ranks are not written out with every draw.
    vector[n] r = inv_logit(features * weights + intercept);
    #include gamma/likelihood.stan
    mean_rank = mean(r);
  }
}
model {
  #include gamma/priors.stan
  weights ~ normal(0, weight_sd);
  intercept ~ normal(0, weight_sd);
  target += likelihood;
}
