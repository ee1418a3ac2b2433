"""The points of control charts, baselines, alarm signals and the overview's counts."""
