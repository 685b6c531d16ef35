"""Say what a run would make of an input. Nothing here predicts."""
