"""Whether the sampler worked."""
