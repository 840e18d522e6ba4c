"""One view for each kind of plot that a result can hold. Importing pyqtgraph is slow, so these load late."""
