"""The checks of a heat-bath scan: whole when it is small, and part by part at any width."""
