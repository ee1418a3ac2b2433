"""Statistical process control on arrays. Positions count from 0, and NaN is a missing value."""
