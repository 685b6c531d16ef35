"""Areas and statistics from predicted rasters."""
