// The model in which every member counts, with given ranks. Only they bear on lam, which is drawn
// afterwards.
functions {
  #include gamma/functions.stan
}
data {
  #include gamma/data.stan
  vector<lower=0, upper=1>[n] r;
}
transformed data {
  real low_wall = 0;
}
parameters {
  #include gamma/parameters.stan
}
transformed parameters {
  #include gamma/values.stan
  real mean_rank = mean(r);
  {
    #include gamma/likelihood.stan
  }
}
model {
  #include gamma/priors.stan
  target += likelihood;
}
