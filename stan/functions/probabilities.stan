/**
 * The edge term from the tables: each row is a block of candidates that share one p.
 *
 * The first rows have their absent candidates counted in `misses`. The rest have more than e^65,
 * and may have more than 1e308, so theirs come as logs. There -log(1 - p) is p to double precision
 * while p stays below e^-37, which it must if the density is to be above e^-1e12.
 */
real table_term(vector log_p, vector hits, vector misses, vector log_misses) {
  return dot_product(hits, log_p)
         + dot_product(misses, log1m_exp(head(log_p, rows(misses))))
         - sum(exp(log_misses + tail(log_p, rows(log_misses))));
}
