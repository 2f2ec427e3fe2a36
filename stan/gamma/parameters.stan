real high_wall;
vector[learns_gamma] gamma_logit;
vector[weighted] log_ratio;  // of the weights' slope to log c
vector[weighted] log_noise;
vector[n_groups] level;  // log E[k]; in a dense size, the log mu of an edge of middling ranks
