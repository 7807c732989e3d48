"""Time stepping of systems with nonlinear parts, for many motions side by side.

One loop serves two schemes, and `scheme.scheme_of` chooses between them by the model. Central
differences are the quicker. The `exact` scheme is for whatever is stiff, or can become so.
"""
