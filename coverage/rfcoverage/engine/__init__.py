"""Run a model over a grid."""
