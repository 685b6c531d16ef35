"""Read antenna patterns, each format with its own angles and units. `files.py` is the way in."""
