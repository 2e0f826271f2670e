"""Waves through a soil column."""
