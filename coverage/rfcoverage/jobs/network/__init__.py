"""Many sites on one grid: best server, margin and interference."""
