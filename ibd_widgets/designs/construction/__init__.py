"""Exact constructions. Points are numbered from 0, and a design is a blocks × k array.

Throughout, v is the number of treatments (points), b of blocks, r of plots of a treatment and k of
plots in a block. λ is how often two treatments meet, and q is the order of a finite field.
"""
