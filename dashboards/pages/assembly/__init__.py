"""The pages that predict an assembly: a pair's backlash, and a final drive's deflection."""
