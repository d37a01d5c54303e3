"""Good trees, fast, without a proof."""
