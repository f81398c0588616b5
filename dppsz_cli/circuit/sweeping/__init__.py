"""Finding gates that are equal: candidates by random simulation, and proof by exhaustive one."""
