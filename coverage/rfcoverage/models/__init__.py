"""Loss along a path: pure functions that know nothing of files or coordinate systems."""
