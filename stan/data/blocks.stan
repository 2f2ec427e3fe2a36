// The observed edges, in one block for each size.
int<lower=1> n_blocks;
array[n_blocks] int<lower=1, upper=n_groups> block_group;
array[n_blocks] int<lower=2> block_size;
array[n_blocks] int<lower=1> block_count;
array[n_blocks + 1] int<lower=1> block_start;
array[block_start[n_blocks + 1] - 1] int<lower=1, upper=n> members;
