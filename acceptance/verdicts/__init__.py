"""What judging gives: checks, verdicts and attempts, with their reasons in words."""
