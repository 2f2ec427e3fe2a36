// Candidate edges led by each position, highest rank first.
array[n_groups] vector[n] log_trials;
vector<lower=0>[n_groups] excess;  // how far the largest of them lies above 600

#include data/blocks.stan
