"""Finding permutations of the literals that map a formula to itself, and breaking them."""
