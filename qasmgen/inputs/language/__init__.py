"""The `.chain` language: grammar/chain.lark gives its syntax, and docs/language.md its meaning.

No loop of a file is run turn by turn. Each expression is evaluated once, on arrays with a row for
every turn of the loops around it, so its cost is known before it is paid.
"""
