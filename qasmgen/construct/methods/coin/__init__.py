"""`coin`: the walk of Lemieux, Heim, Poulin, Svore and Troyer (2020), at scale 1."""
