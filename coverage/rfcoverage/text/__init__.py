"""Read text as people save and type it."""
