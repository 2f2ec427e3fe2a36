// The model in which every member counts, with a free rank for every node.
functions {
  #include gamma/functions.stan
}
data {
  #include gamma/data.stan
}
parameters {
  #include gamma/parameters.stan
  real low_wall;
  real rate;
  vector[n] place;
}
transformed parameters {
  #include gamma/values.stan
  real width = kappa * (mix[1] * log_c + mix[2] * slope);
  real lam = exp(rate) * (width + 0.3);
  vector[n] r = ranks_between(place - low_wall, width, softness);
  {
    #include gamma/likelihood.stan
  }
}
model {
  #include gamma/priors.stan
  target += lam_prior(lam, lam_power, lam_rate) + log(lam);
  target += rank_term(sum(r), n, lam) + log_rank_slopes(place - low_wall, width, softness);
  target += -0.5 * pin * square(dot_product(share, place));
  target += likelihood;
}
