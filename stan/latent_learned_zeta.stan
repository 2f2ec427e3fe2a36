// CIGAM with one layer, a learned zeta and a free rank for every node. Edges then pin only the
// differences of r * log c, so those are sampled, between two walls that are log c apart.
functions {
  #include functions/priors.stan
  #include functions/larger.stan
  #include functions/one_layer.stan
  #include functions/walls.stan
}
data {
  #include data/model.stan
  #include data/edges.stan
  #include data/places.stan
}
parameters {
  real high_wall;
  real low_wall;
  real rate;
  vector[n_learned] depth_z;
  vector[n] place;
}
transformed parameters {
  real log_c = log1p(c0_minimum) + positive_gap(high_wall - low_wall);
  real lam = exp(rate) * (log_c + 0.3);
  vector[n] r = ranks_between(place - low_wall, log_c, softness);
  vector[n_learned] free_depth = free_depths(depth_z, log_c * (r - 1), log_trials, group_edges);
  vector[n_groups] zeta = group_zeta(fixed_zeta, free_depth, log_c);
}
model {
  target += lam_prior(lam, lam_power, lam_rate) + log(lam);
  target += log_c_prior(log_c, c_power, c_rate) + log_gap_slope(high_wall - low_wall);
  target += depth_prior(free_depth, depth_prior_mean);
  target += rank_term(sum(r), n, lam) + log_rank_slopes(place - low_wall, log_c, softness);
  target += -0.5 * pin * square(dot_product(share, place));
  target += one_layer_term(log_c * (r - 1), log_c * (zeta - 1), log_trials, excess,
                           block_group, block_size, block_count, block_start, members);
}
