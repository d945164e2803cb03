"""The mathematics in plain form, as it runs. Nothing here is public. docs/methods.md is the reading guide.

The notation is that of the paper, Xi, Glimm, Maurer and Bretz (2017). ``p`` holds the p-values of the m
hypotheses, ``J`` is an intersection, and ``w`` holds its local weights ``w_j(J)``, with 0 outside it. Where
``w`` is a matrix, it has a row for each of several intersections.

An idea from another source keeps that source's letters, which its file explains. So ``g`` is a transition in
Algorithm 1, a level in a spending function, and a truncation in a mixture.
"""
