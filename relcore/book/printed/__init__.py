"""Formulas as our copies of the sources print them. Some are wrong: plan nothing with them."""
