/**
 * Log weights that are normal about a level and a slope times their score, up to a constant.
 * `residual` has the slope taken out. The level is normal about zero, and is integrated out.
 */
real weight_term(vector residual, real noise, real level_sd) {
  real of_mean = square(noise) + rows(residual) * square(level_sd);
  return -(rows(residual) - 1) * log(noise) - 0.5 * log(of_mean)
         - 0.5 * dot_self(residual - mean(residual)) / square(noise)
         - 0.5 * rows(residual) * square(mean(residual)) / of_mean;
}
