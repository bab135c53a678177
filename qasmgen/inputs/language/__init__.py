"""The `.chain` language: grammar/chain.lark gives its syntax, and docs/language.md its meaning.

Loops are vectorised. Each expression is evaluated once, to a column: an array with a row for each
iteration of the loops around it. So its cost can be checked against the limits beforehand.
"""
