"""What the compiled samplers share."""
