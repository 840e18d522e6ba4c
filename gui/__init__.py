"""The window. It uses the engine only through `betapoint.engine` and `betapoint.engine.frontend`."""
