"""From a formula and options to a result."""
