"""The hardness proofs. Each builds its `problem`, maps a solution `forward` and can `decode` one back."""
