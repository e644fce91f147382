"""Best-response dynamics under prices, for many agents under side constraints. It needs no kernels."""
