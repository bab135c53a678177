"""The version, which the build and every written file take from here."""

__version__ = "0.3.0"
