"""The HTTP surface: each contract is a translation to and from the engine."""
