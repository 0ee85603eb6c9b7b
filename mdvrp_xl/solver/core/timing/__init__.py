"""The solver's rules on time: windows, promises, waiting, the break, the shift, overtime, links and delays.

No other module of the solver reads these fields of an Instance. The rules come in five forms, and a new rule needs a
place in each: `exact`, `rough`, `delays`, `relaxed` and `limits`. The exact ones alone decide whether a route fits, and
`across_routes` carries them from one route to another.
"""
