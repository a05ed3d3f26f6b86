"""The asset-liability projection.

Three stages, each independent of the size of the one before: `membership` projects expected payments
once; `revaluation` values them in every scenario; `fund` runs one strategy under a funding regime.
"""
