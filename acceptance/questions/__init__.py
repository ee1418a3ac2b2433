"""What gearqa cannot settle alone. Doubts are found, and questions are kept. Begin at `kinds`."""
