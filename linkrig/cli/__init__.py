"""Argument parsing for the linkrig command."""
