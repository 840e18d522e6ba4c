"""Polynomials that stand in for the model, so that it is run only a few times."""
