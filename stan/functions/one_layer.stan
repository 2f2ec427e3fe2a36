/**
 * The sum, over `count` edges of one size, of the largest x among an edge's members.
 * `members` lists every edge's first member, then every second member, and so on.
 */
real sum_of_tops(vector x, array[] int members, int size, int count) {
  vector[count] top = x[members[1:count]];
  for (j in 2:(size - 1)) {
    top = larger(top, x[members[((j - 1) * count + 1):(j * count)]]);
  }
  vector[count] last = x[members[((size - 1) * count + 1):(size * count)]];
  return 0.5 * (sum(top) + sum(last) + sum(abs(top - last)));
}

/**
 * The edge term with one layer, for ranks that are parameters.
 *
 * Sizes that share a zeta form a group. In group g, a candidate whose top member is node i has
 * log p = x[i] - depth[g]. Every candidate is first counted as absent, through the trials of each
 * position; every observed edge then adds its log odds. Both rise with x, so logs are taken once
 * a node and not once an edge.
 *
 * Where the trials would pass 1e308, a factor e^excess[g] moves from them to p. That changes
 * nothing while p stays below e^-37, which it must if the density is to be above e^-1e240.
 */
real one_layer_term(vector x, vector depth, data array[] vector log_trials,
                    data vector excess, array[] int block_group, array[] int block_size,
                    array[] int block_count, array[] int block_start, array[] int members) {
  real total = 0;
  for (g in 1:rows(depth)) {
    vector[rows(x)] log_absent = log1m_exp(x - (depth[g] - excess[g]));
    vector[rows(x)] log_odds = x - depth[g] - log_absent;
    total += dot_product(exp(log_trials[g] - excess[g]), sort_asc(log_absent));
    for (b in 1:size(block_group)) {
      if (block_group[b] == g) {
        total += sum_of_tops(log_odds, members[block_start[b]:(block_start[b + 1] - 1)],
                             block_size[b], block_count[b]);
      }
    }
  }
  return total;
}

/**
 * Free depths from their standardised distance to the depths at which about as many edges are
 * expected as were seen. The data pin that distance closely, whatever c and the ranks are, so NUTS
 * samples it. The shift does not depend on depth_z, so the Jacobian is constant.
 */
vector free_depths(vector depth_z, vector x, data array[] vector log_trials, vector group_edges) {
  vector[rows(depth_z)] free;
  if (rows(depth_z) > 0) {
    vector[rows(x)] by_position = sort_desc(x);
    for (g in 1:rows(depth_z)) {
      free[g] = log_sum_exp(log_trials[g] + by_position) - log1p(group_edges[g])
                + depth_z[g] / sqrt(group_edges[g] + 1);
    }
  }
  return free;
}
