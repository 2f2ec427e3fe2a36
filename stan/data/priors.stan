real lam_power;
real<lower=0> lam_rate;
real<lower=0> c_power;
real<lower=0> c_rate;
real<lower=0> c0_minimum;  // zero, unless a Pareto prior starts above c = 1
