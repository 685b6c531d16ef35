"""Recommendation ITU-R P.1812. Equation numbers are those of edition 2 unless an edition is named."""
