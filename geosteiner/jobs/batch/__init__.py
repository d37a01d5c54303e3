"""Many runs at once: scenarios × values × areas."""
