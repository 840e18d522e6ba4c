"""Linear statics of trusses and frames, for whole arrays of samples at a time."""
