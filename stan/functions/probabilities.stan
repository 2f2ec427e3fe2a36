/**
 * The sum of count * log(1 - p) over blocks of absent edges, with the counts given as logs.
 *
 * Counts pass 1e308, and their p falls below 1e-308, once edges have a few hundred members.
 * Below log p = -37, -log(1 - p) is p to double precision, so p is raised to that floor and the
 * count is lowered to match.
 */
real absent_term(vector log_p, vector log_count) {
  vector[rows(log_p)] floored = fmax(log_p, -37);
  return dot_product(exp(log_count + (log_p - floored)), log1m_exp(floored));
}

/** The edge term from the tables: each row is a block of candidates that share one p. */
real table_term(vector log_p, vector hits, vector log_misses) {
  return dot_product(hits, log_p) + absent_term(log_p, log_misses);
}
