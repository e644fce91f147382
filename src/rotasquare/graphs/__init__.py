"""Matchings, edge colourings and decompositions of bipartite graphs."""
