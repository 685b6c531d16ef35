"""Write results as files and pictures."""
