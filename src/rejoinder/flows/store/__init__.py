"""Flows, their events and their statistics, in SQL."""
