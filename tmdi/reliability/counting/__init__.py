"""The true failure probability of a linear model, by counting crossings.

Let N count the out-crossings of all limited responses in the duration, and the responses that start
outside. Failure means N > 0, so that exactly

    P = E[N] * mean(1 / N, over motions in which one such event is forced).

Rice's formula gives E[N]. An event is forced by adding, to a random motion, the regression on that
response's value and slope then. As N is a small number however rare failure is, 1 / N scatters
little, and one random motion serves many forcings. The same holds if each response's events are
counted with a weight of its own.
"""
