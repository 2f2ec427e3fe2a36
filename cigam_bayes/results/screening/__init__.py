"""Signs of a core that can be read from a network without fitting it again."""
