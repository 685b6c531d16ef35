"""Annex 10 of the HCM Agreement. Equation numbers are its own."""
