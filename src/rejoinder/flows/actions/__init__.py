"""What a flow does on entering a state or taking a transition."""
