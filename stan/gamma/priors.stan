// Each line has the Jacobian of its coordinate. Gamma is uniform; the slope and the noise's excess
// over its floor are half-normal.
target += log_c_prior(log_c, c_power, c_rate) + log_gap_slope(high_wall - low_wall)
          - log(kappa * blend);
target += sum(log_inv_logit(gamma_logit)) + sum(log1m_inv_logit(gamma_logit));
target += -0.5 * square(slope / slope_sd) + sum(log_ratio + log(excess));
target += -0.5 * dot_self(exp(log_noise) / noise_sd) + sum(log_noise);
