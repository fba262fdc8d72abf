"""A manuscript in, audits out.

`reading` makes a document of prose and formulas. `systems` finds the models in it, and a `scope` knows one
model's points, definitions and values. `roles` say what a formula may be meant as, and `trial` lets the
mathematics choose among those readings, or decline.
"""
