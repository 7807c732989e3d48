"""What earthquakes cost the owner, and what devices save.

    peaks at each level of shaking -> loss of each storey -> mean loss at that level -> annual loss

`model` turns peaks into money, with the `components` that a storey holds. `annual` integrates that
over the hazard curve, `business` sets the saving beside the price, and `objective` is for a search.
"""
