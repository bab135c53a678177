"""What every layer shares: arrays, errors, files, options, progress and compiled loops."""
