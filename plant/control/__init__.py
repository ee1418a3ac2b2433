"""Process control: trends, baselines, alarms, studies and the overview."""
