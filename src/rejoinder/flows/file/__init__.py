"""The flow file: its model, its checks and its picture."""
