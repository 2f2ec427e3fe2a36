#include functions/priors.stan
#include functions/larger.stan
#include functions/walls.stan
#include functions/every_member.stan
#include functions/weights.stan
