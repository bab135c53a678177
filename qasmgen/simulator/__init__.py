"""A sparse simulator for circuits of any width: `plan_gates(table).run(branches)`."""
