// The coordinates of latent ranks. No edge sees a shift of both walls and every place, so the
// mean place, weighted by `share`, is pinned near zero.
vector<lower=0>[n] softness;
vector<lower=0>[n] share;
real<lower=0> pin;
