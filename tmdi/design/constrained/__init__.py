"""The search with constraints: the best design within a budget, or the least that is enough.

A design is measured in three ways, each dearer and truer than the last:

    steering    a smooth linear model, whose slopes come from the adjoint
    comparing   the study's own objective: by the formula, or on common motions
    judging     the study's own estimator, on motions that the comparison has not seen

The search descends on the first two in turn, with each shifted to agree with the next. A catalogue
is then searched from that optimum. The result is assessed afresh, as any design is.
"""
