"""Who works next, and where."""
