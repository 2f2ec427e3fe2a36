vector[n_groups] log_sums = log_candidate_sums(r, log_c, gamma, sizes[n_groups])[sizes];
vector[n_groups] middling = log_c * dot_product(share, r) * (1 + gamma * (to_vector(sizes) - 1));
vector[n_groups] base = level - dense .* middling - (1 - dense) .* log_sums;
zeta = -base / log_c;
likelihood = absent_term(base + log_sums, open, n, log_rate_sd);
for (b in 1:n_blocks) {
  vector[block_count[b]] score = scores_of(r, gamma, members[block_start[b]:(block_start[b + 1] - 1)],
                                           block_size[b], block_count[b]);
  likelihood += present_term(log_c * score + base[block_group[b]], open[block_group[b]]);
  for (w in 1:weighted) {
    vector[block_count[b]] left = log_weights[edge_start[b]:(edge_start[b + 1] - 1)] - slope * score;
    likelihood += weight_term(left, noise, level_sd);
    residual[block_group[b]] = mean(left);
  }
}
