"""The simple prediction model of NBS Technical Note 101, Annex I. Equation numbers are its own."""
