"""Solving methods. They see positions and whole numbers, never names."""
