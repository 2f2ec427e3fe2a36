"""What a table means: which columns hold the nodes, and how rows make edges."""
