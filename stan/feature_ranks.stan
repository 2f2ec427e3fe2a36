// CIGAM with one layer and ranks from features. The rank term is left out, since it grows without
// bound as all ranks shrink; lam is drawn afterwards, given mean_rank.
functions {
  #include functions/priors.stan
  #include functions/larger.stan
  #include functions/one_layer.stan
}
data {
  #include data/model.stan
  #include data/edges.stan
  int<lower=1> n_features;
  matrix[n, n_features] features;
  real<lower=0> weight_sd;
}
parameters {
  positive_ordered[1] c0;
  vector[n_learned] depth_z;
  vector[n_features] weights;
  real intercept;
}
transformed parameters {
  vector[1] c = c0 + 1 + c0_minimum;
  vector[1] log_c = log1p(c0 + c0_minimum);
  vector[n_learned] free_depth;
  vector[n_groups] zeta;
  real mean_rank;
  real edge_term;
  {  // A block of its own, so that the n ranks are not written out with every draw.
    vector[n] r = inv_logit(features * weights + intercept);
    vector[n] x = log_c[1] * (r - 1);
    free_depth = free_depths(depth_z, x, log_trials, group_edges);
    zeta = group_zeta(fixed_zeta, free_depth, log_c[1]);
    mean_rank = mean(r);
    edge_term = one_layer_term(x, log_c[1] * (zeta - 1), log_trials, excess,
                               block_group, block_size, block_count, block_start, members);
  }
}
model {
  weights ~ normal(0, weight_sd);
  intercept ~ normal(0, weight_sd);
  target += c_prior(log_c, c0, c_power, c_rate);
  target += depth_prior(free_depth, depth_prior_mean);
  target += edge_term;
}
