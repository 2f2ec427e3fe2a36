"""Cutting the ranking: into a core and a periphery, and into tiers."""
