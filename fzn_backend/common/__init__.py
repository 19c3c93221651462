"""Internal. What every layer may use: errors, options, memory and drawings."""
