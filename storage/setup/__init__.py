"""What a plant sets up: parts, profiles and accounts."""
