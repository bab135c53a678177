"""Checks a scan or a program of any size, one named part at a time.

The text and the manifest only say where to cut. Each part is held to a contract, and the text must
be those parts in the order of the program's steps, with nothing else that has an effect.
"""
