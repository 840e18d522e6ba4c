"""The stochastic finite element methods, which work on the stiffness matrix itself."""
