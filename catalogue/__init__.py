"""Price lists, in dated versions."""
