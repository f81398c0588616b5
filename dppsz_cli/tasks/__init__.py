"""What a user can ask: from a formula and options to a checked result."""
