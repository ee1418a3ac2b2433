"""Taking a file in: judging it with what came before, storing it, and telling others."""
