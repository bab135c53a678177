"""Pictures of chains, comparisons and samples. Matplotlib is imported on use."""
