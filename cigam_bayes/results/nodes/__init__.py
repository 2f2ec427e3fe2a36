"""What a posterior says about the nodes."""
