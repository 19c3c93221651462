"""Internal. The ways to order revisions other than the engine's own, and their profile.

See Vion, "Heuristiques de révision et contraintes hétérogènes".
"""
