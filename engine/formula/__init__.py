"""The formula language: text, tree, program, derivatives and typesetting."""
